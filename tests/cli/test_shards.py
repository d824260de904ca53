from harness import LEAKING, ProjectTest, findings, leak


class Shards(ProjectTest):
    def setUp(self):
        super().setUp()
        self.write_project({"ward.h": LEAKING, **{f"f{i}.cpp": '#include "ward.h"\n' + leak(f"f{i}") for i in range(4)}})

    def shards(self, count, *arguments):
        names = [f"{index}-of-{count}.sarif" for index in range(1, count + 1)]
        for index, name in enumerate(names, 1):
            self.check(f"--shard={index}/{count}", "--sarif", name, *arguments)
        return names

    def test_merged_shards_equal_one_run(self):
        whole = self.check("--sarif", "whole.sarif")
        self.assertEqual(len(findings(whole)), 5)
        for count in (3, 5):  # With five, one shard is empty.
            merged = self.sluice("merge", *self.shards(count), "--sarif", "merged.sarif")
            self.assert_exit(merged, 1)
            self.assertEqual(findings(merged), findings(whole))
            self.assertEqual(self.read_json("merged.sarif"), self.read_json("whole.sarif"))
        self.assert_leaks(self.sluice("merge", *self.shards(2), "--baseline", "whole.sarif"))

    def test_a_shard_checks_only_its_part(self):
        self.assert_leaks(self.check("--shard=2/2"), ("ward.h", 2), ("f1.cpp", 2), ("f3.cpp", 2))

    def test_merging_fails_unless_every_file_was_checked(self):
        one, two = self.shards(2)
        self.assert_refused(self.sluice("merge", one), "shard 2/2 is missing")
        self.assert_refused(self.sluice("merge", one, two, one), "given twice")
        self.assert_refused(self.sluice("merge", one, "gone.sarif"), "gone.sarif")
        self.check("--shard=2/2", "--sarif", two, "--exclude", "f0.cpp")
        self.assert_refused(self.sluice("merge", one, two), "not a shard of the same run")
        self.write({"f1.cpp": "broken"})
        self.assert_refused(self.sluice("merge", *self.shards(2)), "f1.cpp was not checked")

    def test_a_description_is_unused_only_if_no_shard_uses_it(self):
        self.write({"f0.cpp": "void log_line();\nvoid f() { log_line(); }\n",
                    ".sluice.yaml": "declarations:\n  - {name: log_line, output: true}\n"})
        self.assert_exit(self.sluice("merge", *self.shards(2)), 1)
        self.write({"f0.cpp": ""})
        self.assert_refused(self.sluice("merge", *self.shards(2)), ".sluice.yaml:2: 'log_line' matches nothing")

    def test_bad_shards_are_refused(self):
        for shard in ("0/2", "3/2", "1", "a/b", "1/2x", "1/99999999999"):
            self.assert_refused(self.check("--shard", shard), "INDEX/COUNT")
        self.assert_refused(self.check("--shard=1/2", "--whole-program"), "cannot be combined")
