import shutil

from harness import ABORT_CHANNEL, HOSTS, INCLUDE, LEAKING, MENDED, SLUICE, Path, ProjectTest, findings


class FailClosed(ProjectTest):
    def setUp(self):
        super().setUp()
        self.write_project({"a.cpp": MENDED})

    def test_the_three_exit_codes(self):
        self.write({"leak.cpp": LEAKING, "broken.cpp": "int f() { return missing; }\n"})
        self.assert_leaks(self.sluice("check", "a.cpp", "--"))
        self.assert_leaks(self.sluice("check", "a.cpp", "leak.cpp", "--"), ("leak.cpp", 2))
        run = self.sluice("check", "leak.cpp", "broken.cpp", "--")
        self.assert_refused(run, "broken.cpp was not checked", "undeclared identifier 'missing'")
        self.assertEqual(findings(run), [("leak.cpp", 2, ABORT_CHANNEL)])

    def test_missing_files(self):
        self.assert_refused(self.sluice("check", "gone.cpp", "--"), "gone.cpp", "no such file")
        self.assert_refused(self.check("gone.cpp"), "gone.cpp", "no such file")
        self.write({"a.cpp": '#include "gone.h"\n'})
        self.assert_refused(self.check(), "'gone.h' file not found")
        self.write_database("generated.cpp")
        self.assert_refused(self.check(), "generated.cpp", "build first")

    def test_a_wrong_flag_of_the_user(self):
        self.assert_refused(self.sluice("check", "a.cpp", "--", "-fno-such-flag"), "-fno-such-flag")

    def test_missing_and_broken_databases(self):
        self.assert_refused(self.sluice("check", "-p", "nowhere"), "nowhere", "no such compilation database")
        for text, cause in [("", "empty"), ("[]", "empty"), ('[{"file": ', "not valid JSON"), ("{}", "JSON array"),
                            ("[3]", "entry 1: it is not an object"), ("[" * 100_000, "nested"),
                            ('[{"directory": "/", "command": "c++"}]', "'file' is missing"),
                            ('[{"directory": "/", "file": "a.cpp"}]', "'command' or 'arguments' is missing"),
                            ('[{"directory": "/", "file": "a.cpp", "arguments": [1]}]', "not a list of strings"),
                            ('[{"directory": "/", "file": "a.cpp", "command": "c++ \'a"}]', "never closed"),
                            (b'[\n"\xe9"]', ":2: not UTF-8")]:
            with self.subTest(cause):
                self.write({"build/compile_commands.json": text})
                self.assert_refused(self.check(), "compile_commands.json", cause)

    def test_a_plugin_that_does_not_load(self):
        self.write({"junk.so": "junk"})
        self.assert_refused(self.check("--plugin", "junk.so"), "junk.so did not load")
        self.assert_refused(self.check("--plugin", "gone.so"), "cannot find the plugin")

    def test_a_program_without_its_plugin(self):
        (self.root / "bin").mkdir()
        moved = shutil.copy(SLUICE, self.root / "bin")
        self.assert_refused(self.run_program(moved, "check"), "cannot find the plugin SluiceTidy")

    def test_a_clang_tidy_that_does_not_run_the_plugin(self):
        for script, cause in [("exit 0", "did not run"), ("exit 3", "exit code 3"), ("kill -KILL $$", "crashed")]:
            tidy = self.write_program("tidy", script)
            self.assert_refused(self.check("--clang-tidy", tidy, "--plugin", HOSTS[0].tidy_plugin), "a.cpp", cause)

    def test_a_clang_tidy_that_no_plugin_fits(self):
        tidy = self.write_program("bin/clang-tidy", "echo 'LLVM version 13.0.1'")
        self.assert_refused(self.check("--clang-tidy", tidy), "belongs to LLVM 13")
        self.write({"a.cpp": LEAKING})
        self.assert_leaks(self.check(PATH=str(self.root / "bin")), ("a.cpp", 2))  # It finds the one that fits.

    def test_a_plugin_of_another_llvm_version(self):
        installed = {Path(found).resolve() for n in (14, 19, 22) if (found := shutil.which(f"clang-tidy-{n}"))}
        pairs = [(host, tidy) for host in HOSTS for tidy in installed if tidy != Path(host.clang_tidy)]
        if not pairs:
            self.skipTest("only one LLVM version is installed")
        for host, tidy in pairs:
            with self.subTest(plugin=host.tidy_plugin, tidy=tidy):
                self.assert_refused(self.check("--clang-tidy", tidy, "--plugin", host.tidy_plugin), "built for LLVM")
                self.assert_refused(self.clang_tidy("a.cpp", host=host._replace(clang_tidy=tidy)), "built for LLVM")

    def test_clang_tidy_settings_that_would_check_nothing(self):
        for text, cause in [("Checks: '-sluice-*'", "every check is switched off"), ("Checks: [", ".clang-tidy"),
                            ("Checks: 'sluice-rolback'", "did you mean 'sluice-rollback'?")]:
            self.write({".clang-tidy": text})
            self.assert_refused(self.check(), cause)

    def test_a_precompiled_header_that_lost_the_labels(self):
        self.write({"a.cpp": LEAKING})
        clang = Path(HOSTS[0].clang_tidy).with_name("clang++")
        self.assert_exit(self.run_program(clang, INCLUDE, "-xc++-header", "patient.h", "-o", "patient.h.pch"), 0)
        run = self.clang_tidy("--checks=sluice-*", "--extra-arg=-include-pch", "--extra-arg=patient.h.pch", "a.cpp")
        self.assert_exit(run, 1)
        self.assertIn("its labels are lost", run.stdout)
        self.assert_leaks(self.sluice("check", "a.cpp", "--", "-include-pch", "patient.h.pch"), ("a.cpp", 2))

    def test_a_report_that_cannot_be_written(self):
        self.assert_refused(self.check("--sarif", "a.cpp/out.sarif"), "a.cpp/out.sarif", "cannot write")
        self.assert_refused(self.check("--sarif", "/dev/full"), "No space left")
