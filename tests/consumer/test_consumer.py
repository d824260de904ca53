"""Separate projects, outside the checkout, that get Sluice in each of the ways that users do."""
import json
import os
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path

REPOSITORY = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ["SLUICE_BUILD_DIR"])
CMAKE = Path(os.environ["SLUICE_CMAKE"])
SOURCES = ("CMakeLists.txt", "annotations", "integration", "plugin", "runtime")
WARD = """#include <sluice/annotations.h>
SLUICE_PRINCIPAL(Staff);
SLUICE_PRINCIPAL_ACTING_FOR(Doctors, Staff);
struct Patient { int visits SLUICE_READERS(Staff); bool hasHiv; };
int visits(Patient& p) { return p.hasHiv ? p.visits : 0; }
"""


class Consumer(unittest.TestCase):
    def setUp(self):
        scratch = tempfile.TemporaryDirectory(prefix="sluice-consumer-")
        self.addCleanup(scratch.cleanup)
        self.root = Path(scratch.name).resolve()
        # ccache then sees the same relative paths in each run, wherever the scratch directory is.
        self.environment = {**os.environ, "CCACHE_BASEDIR": str(self.root), "CCACHE_NOHASHDIR": "1"}

    def run_command(self, *command, succeeds=True):
        run = subprocess.run([str(word) for word in command], cwd=self.root, env=self.environment, text=True,
                             stdout=subprocess.PIPE, stderr=subprocess.STDOUT, check=False)
        self.assertEqual(run.returncode == 0, succeeds, run.stdout)
        return run.stdout

    def build(self, *arguments, **options):
        return self.run_command(CMAKE, "--build", "build", "-j", min(os.cpu_count(), 4), *arguments, **options)

    def configure_ward(self, commands, *options, **expectation):
        (self.root / "ward").mkdir(exist_ok=True)
        (self.root / "ward/ward.cpp").write_text(WARD)
        (self.root / "ward/CMakeLists.txt").write_text(
            f"cmake_minimum_required(VERSION 3.21)\nproject(Ward CXX)\nadd_library(ward ward.cpp)\n{commands}\n")
        return self.run_command(CMAKE, "-S", "ward", "-B", "build", *options, **expectation)

    def use_clinic(self, *options):
        """It finds the leak, writes SARIF, and once mended runs a staged transaction."""
        shutil.copytree(REPOSITORY / "integration/consumer", self.root / "clinic")
        report = self.root / "build/clinic.sarif"

        self.run_command(CMAKE, "-S", "clinic", "-B", "build", "-G", "Ninja", "-DCLINIC_LEAK=ON", *options)
        for _ in range(2):  # Building again must not make the failure go away.
            self.assertIn("[sluice-abort-channel]", self.build("--target", "clinic", succeeds=False))
        results = json.loads(report.read_text())["runs"][0]["results"]
        self.assertIn(("sluice-abort-channel", "clinic.cpp"),
                      [(r["ruleId"], r["locations"][0]["physicalLocation"]["artifactLocation"]["uri"]) for r in results])

        self.run_command(CMAKE, "-DCLINIC_LEAK=OFF", "build")
        self.build()
        self.assertEqual(json.loads(report.read_text())["runs"][0]["results"], [])
        self.assertEqual(self.run_command("build/clinic", "clinic.db"), "12 Mill Lane\n")


class Package(Consumer):
    def test_the_unpacked_deb(self):
        self.run_command(CMAKE.with_name("cpack"), "--config", BUILD / "CPackConfig.cmake", "-B", self.root / "out")
        (package,) = (self.root / "out").glob("sluice_*.deb")
        self.assertIn("clang-tidy-", self.run_command("dpkg-deb", "--field", package, "Depends"))
        self.run_command("dpkg-deb", "--extract", package, "un packed")
        self.use_clinic(f"-DCMAKE_PREFIX_PATH={self.root / 'un packed/usr'}")


class Installed(Consumer):
    def setUp(self):
        super().setUp()
        self.run_command(CMAKE, "--install", BUILD, "--prefix", self.root / "prefix")
        self.prefix = f"-DCMAKE_PREFIX_PATH={self.root / 'prefix'}"

    def test_a_new_label_fails_a_build_that_compiles_nothing(self):
        self.configure_ward("find_package(Sluice REQUIRED)\nsluice_check(ward)", self.prefix, "-G", "Unix Makefiles")
        self.build()
        (self.root / "ward/.sluice.yaml").write_text("declarations: [{name: Patient::hasHiv, readers: Doctors}]\n")
        self.assertIn("[sluice-abort-channel]", self.build(succeeds=False))

    def test_the_annotations_need_no_library(self):
        without = "-DCMAKE_DISABLE_FIND_PACKAGE_SQLite3=ON"
        self.configure_ward("find_package(Sluice REQUIRED)\ntarget_link_libraries(ward Sluice::annotations)",
                            self.prefix, without)
        self.build()
        output = self.configure_ward("find_package(Sluice REQUIRED COMPONENTS runtime)", succeeds=False)
        self.assertIn("libsqlite3-dev", output)

    def test_the_program_finds_its_header_and_plugin(self):
        (self.root / "ward.cpp").write_text(WARD)
        (self.root / "link").symlink_to("prefix/bin/sluice")
        self.assertIn("checked 1 file", self.run_command("./link", "check", "ward.cpp", "--"))


class FetchContent(Consumer):
    def setUp(self):
        super().setUp()
        self.url = (self.root / "sluice").as_uri()
        (self.root / "sluice").mkdir()
        self.run_command("cp", "-R", *(REPOSITORY / name for name in SOURCES), "sluice")
        git = ("git", "-C", "sluice", "-c", "user.name=Test", "-c", "user.email=test@example.invalid")
        self.run_command(*git, "init", "--initial-branch=main")
        self.run_command(*git, "add", ".")
        self.run_command(*git, "commit", "--no-gpg-sign", "--no-verify", "--message=Snapshot")

    def test_a_local_git_url(self):
        self.use_clinic(f"-DSLUICE_GIT_URL={self.url}")
        commands = json.loads((self.root / "build/compile_commands.json").read_text())
        self.assertEqual([Path(command["file"]).name for command in commands], ["clinic.cpp"])

    def test_without_llvm(self):
        self.configure_ward(f"""include(FetchContent)
FetchContent_Declare(Sluice GIT_REPOSITORY {self.url} GIT_TAG main)
FetchContent_MakeAvailable(Sluice)
target_link_libraries(ward Sluice::annotations)
if(NOT TARGET Sluice::runtime)
  message(FATAL_ERROR "no runtime")
endif()""", "-DSLUICE_BUILD_CHECKER=OFF")
        self.build("--target", "ward")
        self.assertNotIn("llvm-", (self.root / "build/CMakeCache.txt").read_text())
