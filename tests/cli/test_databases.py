"""Compilation databases as real builds write them."""
from harness import INCLUDE, LEAKING, MENDED, USES_PATIENT, ProjectTest, leak

NEEDS_FLAG = USES_PATIENT + '#if defined(GREETING)\nstatic_assert(sizeof(GREETING) == 4, "");\n' + leak() + "#endif\n"


class Databases(ProjectTest):
    def test_flags_that_only_gcc_has(self):
        self.write({"a.cpp": LEAKING + "inline int f(long wide) { int unused; return int{wide}; }\n"})
        flags = ("-Wall -Werror -Wlogical-op -Werror=stringop-overflow -pedantic-errors -fconcepts-diagnostics-depth=3 "
                 "-fno-var-tracking-assignments -fconserve-stack -fsanitize=bounds-strict -mindirect-branch=thunk "
                 "-flto=auto -ffat-lto-objects --param max-inline-insns-auto=9 -std=gnu++23 -MD -MF a.d -gstatement-frontiers")
        self.write_database(self.entry("a.cpp", flags))
        run = self.check("--no-cache")
        self.assert_leaks(run, ("a.cpp", 2))
        self.assertIn("-fconserve-stack", run.stderr)
        self.assertEqual([path.name for path in (self.root / "build").iterdir()], ["compile_commands.json"])

    def test_the_standard_defaults_to_that_of_gcc(self):
        self.write_project({"a.cpp": LEAKING + "static_assert(__cplusplus == 201703L);\n"})
        self.assert_leaks(self.check(), ("a.cpp", 2))

    def test_wrappers(self):
        self.write({"a.cpp": LEAKING})
        for compiler in ("ccache g++", "/usr/bin/ccache distcc /usr/bin/g++-12", "env CCACHE_DIR=/x sccache clang++",
                         "distcc", "/usr/lib/ccache/c++"):
            self.write_database(self.entry("a.cpp", compiler=compiler))
            self.assert_leaks(self.check(), ("a.cpp", 2))

    def test_quoting_and_response_files(self):
        self.write({"a.cpp": NEEDS_FLAG, "build/outer.rsp": "\ufeff-O2\r\n@inner.rsp\r\n",
                    "build/inner.rsp": "'-DGREETING=\"a b\"'", "build/loop.rsp": "@loop.rsp"})
        for flags in (r'-DGREETING=\"a\ b\"', r'"-DGREETING=\"a b\""', "-D 'GREETING=\"a b\"'", "@outer.rsp"):
            self.write_database(self.entry("a.cpp", flags))
            self.assert_leaks(self.check(), ("a.cpp", 4))
        for flags, cause in [("@gone.rsp", "gone.rsp: cannot read"), ("@loop.rsp", "without end")]:
            self.write_database(self.entry("a.cpp", flags))
            self.assert_refused(self.check(), cause)

    def test_argument_lists_relative_directories_and_windows_text(self):
        self.write({"é d/a.cpp": LEAKING})
        text = '[{"directory": "..",\r\n "file": "é d/a.cpp", "arguments": ["c++", "-I.", "-c", "./é d/a.cpp"]}]\r\n'
        for encoding in ("utf-8", "utf-8-sig", "utf-16"):
            self.write({"build/compile_commands.json": text.encode(encoding)})
            self.assert_leaks(self.sluice("check", "-p", self.root / "build", cwd="/"), ("a.cpp", 2))

    def test_a_file_is_checked_under_each_of_its_commands(self):
        self.write({"a.cpp": NEEDS_FLAG})
        self.write_database("a.cpp", "a.cpp", self.entry("a.cpp", "'-DGREETING=\"abc\"'"))
        run = self.check()
        self.assert_leaks(run, ("a.cpp", 4))
        self.assertIn("checked 2 files", run.stderr)

    def test_one_header_by_several_spellings(self):
        self.write_project({"inc/ward.h": LEAKING, "a.cpp": '#include "inc/ward.h"\n',
                            "sub/b.cpp": '#include "../inc/./ward.h"\n', "c.cpp": '#include "alias/ward.h"\n'})
        (self.root / "alias").symlink_to("inc")
        self.assert_leaks(self.check(), ("ward.h", 2))
        self.assert_leaks(self.check("--whole-program"), ("ward.h", 2))

    def test_dots_after_a_symbolic_link(self):
        self.write({"deep/a.cpp": LEAKING, "deep/real/keep": "", "a.cpp": MENDED})
        (self.root / "build").symlink_to("deep/real")
        self.write_database(self.entry("a.cpp", f"-I{self.root}"))
        self.assert_leaks(self.check(), ("a.cpp", 2))

    def test_other_languages_are_skipped_aloud(self):
        self.write({"a.cpp": MENDED, "b.c": "int class;\n", "c.S": "nop\n"})
        self.write_database("a.cpp", self.entry("b.c", compiler="cc"), self.entry("c.S", compiler="cc"))
        run = self.check()
        self.assert_leaks(run)
        self.assertIn("skipping 2 files", run.stderr)

    def test_an_unlisted_file_borrows_flags(self):
        self.write({"a.cpp": MENDED, "ward.h": NEEDS_FLAG})
        self.write_database(self.entry("a.cpp", "'-DGREETING=\"abc\"'"))
        run = self.check("ward.h")
        self.assert_leaks(run, ("ward.h", 4))
        self.assertIn("using the flags of", run.stderr)

    def test_a_precompiled_header_of_gcc(self):
        self.write({"a.cpp": leak()})
        self.assert_exit(self.run_program("g++", INCLUDE, "-xc++-header", "patient.h"), 0)
        self.write_database(self.entry("a.cpp", "-Winvalid-pch -include ../patient.h"))
        self.assert_leaks(self.check(), ("a.cpp", 1))

    def test_cmake_with_precompiled_headers_unity_and_a_generated_file(self):
        self.write({"ward.h": "#pragma once\n" + LEAKING, "a.cpp": leak("a"), "b.in": leak("b"), "c.cpp": "\n" + leak("c"),
                    "CMakeLists.txt": f"""cmake_minimum_required(VERSION 3.21)
project(Ward CXX)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
add_compile_options("{INCLUDE}")
add_custom_command(OUTPUT b.cpp COMMAND cp ${{PROJECT_SOURCE_DIR}}/b.in b.cpp)
add_library(plain a.cpp b.cpp)
add_library(unity c.cpp)
set_target_properties(unity PROPERTIES UNITY_BUILD ON)
target_precompile_headers(plain PRIVATE ward.h <cstddef>)
target_precompile_headers(unity PRIVATE patient.h)
"""})
        self.assert_exit(self.run_program("cmake", "-B", "build"), 0)
        self.assert_refused(self.check(), "b.cpp", "build first")
        self.assert_exit(self.run_program("cmake", "--build", "build"), 0)
        self.assert_leaks(self.check(), ("ward.h", 3), ("a.cpp", 1), ("b.cpp", 1), ("c.cpp", 2))
        self.assert_leaks(self.check("--target", "unity"), ("c.cpp", 2))
        self.assert_refused(self.check("--target", "other"), "in the target 'other'")
