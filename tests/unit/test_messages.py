"""What findings say: who learns what, by which steps, and how to mend it."""

import os
import re
import subprocess
import tempfile
import unittest
from pathlib import Path

from large_programs import PRELUDE

ACCOUNTS = """\
SLUICE_PRINCIPAL(Bank);
struct Account {
  const int holder SLUICE_OWNER;
  int balance SLUICE_READERS(Bank, sluice::Owner);
};
"""


def report_on(source):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "a.cpp")
        path.write_text(PRELUDE + source)
        done = subprocess.run([os.environ["SLUICE"], "check", path, "--"], capture_output=True, text=True)
    return re.findall(r"a\.cpp:\d+:\d+: (.*)", done.stdout)


class Messages(unittest.TestCase):
    def test_an_abort_channel_is_traced_from_the_secret_through_the_branch_to_the_access(self):
        source = """
            static int visitsOf(Patient& p) { return p.visits; }
            int f(Patient& p) {
              bool treated = p.dose > 0;
              return treated ? visitsOf(p) : 0;
            }"""
        self.assertEqual(
            report_on(source),
            [
                "warning: Staff can learn 'dose' by conflicting with the read of 'visits' in this call [sluice-abort-channel]",
                "note: 'dose' is readable by Doctors only",
                "note: it flows into 'treated'",
                "note: the read happens only on this branch",
                "note: 'visits' is reached here",
                "note: read 'visits' before the branch, whichever way it goes",
            ],
        )

    def test_a_rollback_names_the_write_that_it_undoes(self):
        report = report_on("SLUICE_TRANSACTION void f(Patient& p) { p.visits++; if (p.dose) throw 1; }")
        self.assertEqual(
            report[0], "warning: Staff can learn 'dose' by seeing whether the write of 'visits' is rolled back [sluice-rollback]"
        )
        self.assertIn("note: this write of 'visits' would be undone", report)

    def test_owners_are_named_by_their_objects(self):
        report = report_on(ACCOUNTS + "void f(Account& from, Account& to) { to.balance = from.balance; }")
        self.assertEqual(
            report[0],
            "warning: the owner 'to.holder' can learn 'balance' of 'from.holder' from this write of 'balance' "
            "[sluice-confidentiality]",
        )

    def test_elements_are_named_by_their_indices(self):
        report = report_on(ACCOUNTS + "void f(Account* all, int i, int j) { all[i].balance = all[j].balance; }")
        self.assertIn("the owner 'all[i].holder' can learn 'balance' of 'all[j].holder'", report[0])
