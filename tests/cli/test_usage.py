import os
import pty
import signal
import subprocess

from harness import HOSTS, LEAKING, MENDED, SLUICE, USES_PATIENT, ProjectTest, leak


class Usage(ProjectTest):
    def test_help_and_version(self):
        for arguments, expected in [(["--help"], "stages"), (["check", "-h"], "--sarif"), (["help", "merge"], "REPORT"),
                                    (["--version"], "sluice 0."), (["check", "--list-checks"], "sluice-rollback")]:
            run = self.sluice(*arguments)
            self.assert_exit(run, 0)
            self.assertIn(expected, run.stdout)
        self.assert_refused(self.sluice(), "Usage:")

    def test_typos_get_a_suggestion(self):
        self.assert_refused(self.sluice("chekc"), "did you mean 'check'?")
        self.assert_refused(self.sluice("check", "--basline=old.sarif"), "did you mean '--baseline'?")
        self.assert_refused(self.sluice("check", "--checks=sluice-abort-chanel"), "'sluice-abort-channel'?")
        self.assert_refused(self.sluice("check", "--checks=-rollback"), "'sluice-rollback'?")

    def test_bad_values_are_refused(self):
        self.write_project({"a.cpp": MENDED})
        self.assert_refused(self.check("--baseline", ""), "empty")
        self.assert_refused(self.sluice("stages", "--format", "pdf"), "pdf")

    def test_flags_add_to_those_of_the_database(self):
        self.write_project({"src/a.cpp": USES_PATIENT + "#ifdef LEAK\n" + leak() + "#endif\n"})
        self.assert_leaks(self.check())
        self.assert_leaks(self.check("--", "-DLEAK"), ("a.cpp", 3))
        self.assert_refused(self.check("--", "-fno-such-flag"), "-fno-such-flag")

    def test_finds_the_database_from_a_subdirectory(self):
        self.write_project({"src/a.cpp": LEAKING})
        self.assert_leaks(self.sluice("check", cwd=self.root / "src"), ("a.cpp", 2))

    def test_files_directories_and_exclusions_choose_from_the_database(self):
        self.write_project({"src/a.cpp": LEAKING, "src/b.cpp": LEAKING, "vendor/c.cpp": LEAKING})
        self.assert_leaks(self.check("src/b.cpp"), ("b.cpp", 2))
        self.assert_leaks(self.check("src"), ("a.cpp", 2), ("b.cpp", 2))
        self.assert_leaks(self.check("--exclude", "vendor", "--exclude", "*/a.cpp"), ("b.cpp", 2))
        self.assert_refused(self.check("--exclude", "*.cpp"), "no C++ file")

    def test_output_does_not_depend_on_parallelism(self):
        self.write_project({f"f{i}.cpp": USES_PATIENT + leak(f"f{i}") for i in range(6)})
        serial = self.check("--no-cache", "-j1")
        self.assert_leaks(serial, *[(f"f{i}.cpp", 2) for i in range(6)])
        self.assertEqual(serial.stdout, self.check("--no-cache", "-j6").stdout)

    def test_progress_is_for_a_terminal_only(self):
        self.write_project({"a.cpp": MENDED, "b.cpp": MENDED})
        self.assertNotIn("[", self.check("--no-cache").stderr)
        screen, terminal = pty.openpty()
        subprocess.run([SLUICE, "check", "--no-cache"], cwd=self.root, stderr=terminal, check=True)
        os.close(terminal)
        shown = b""
        while b"checked" not in shown:
            shown += os.read(screen, 4096)
        os.close(screen)
        self.assertIn(b"[1/2]", shown)

    def test_a_signal_ends_the_children_and_leaves_no_files(self):
        self.write({"a.cpp": MENDED, "tmp/keep": ""})
        os.mkfifo(self.root / "started")
        stuck = self.write_program("stuck", "echo $$ > started; exec sleep 600")
        command = [SLUICE, "check", "--clang-tidy", stuck, "--plugin", HOSTS[0].tidy_plugin, "a.cpp", "--"]
        with subprocess.Popen(command, cwd=self.root, env={**os.environ, "TMPDIR": str(self.root / "tmp")}) as run:
            child = int((self.root / "started").read_text())
            run.terminate()
        self.assertEqual(run.returncode, -signal.SIGTERM)
        self.assertFalse(os.path.exists(f"/proc/{child}"))
        self.assertEqual(os.listdir(self.root / "tmp"), ["keep"])
