"""Runs each recipe's own command."""
import json
import os
import re
import shutil

import yaml
from harness import HOSTS, INCLUDE, LEAKING, MENDED, REPOSITORY, SLUICE, Path, ProjectTest

RECIPES = REPOSITORY / "integration/recipes"
PROJECT = "cmake_minimum_required(VERSION 3.21)\nproject(Ward CXX)\nadd_library(ward a.cpp)\n"


def load(name):
    return yaml.safe_load((RECIPES / name).read_text())


class Recipes(ProjectTest):
    def test_plain_clang_tidy(self):
        for host in HOSTS:
            for source, plugin, code in [(MENDED, host.tidy_plugin, 0), (LEAKING, host.tidy_plugin, 1),
                                         (MENDED, "gone.so", 2)]:
                self.write({"a.cpp": source})
                run = self.run_program(RECIPES / "clang-tidy.sh", plugin, "a.cpp", "--", INCLUDE,
                                       CLANG_TIDY=host.clang_tidy)
                self.assert_exit(run, code)

    def test_the_others_fail_on_a_leak_and_without_the_plugin(self):
        scripts = [next(step["run"] for step in load("github.yml")["jobs"]["check"]["steps"] if step.get("name") == "Check"),
                   "\n".join(load("gitlab.yml")["sluice"]["script"]),
                   load("pre-commit.yaml")["repos"][0]["hooks"][0]["entry"], self.vscode_task()["command"]]
        self.write({"CMakeLists.txt": PROJECT, "damaged/lib/SluiceTidy.so": "junk", "damaged/bin/keep": ""})
        shutil.copy(SLUICE, self.root / "damaged/bin")
        for script in scripts:
            for source, programs, code in [(MENDED, Path(SLUICE).parent, 0), (LEAKING, Path(SLUICE).parent, 1),
                                           (MENDED, self.root / "damaged/bin", 2)]:
                self.write({"a.cpp": source})
                self.assert_exit(self.run_program("sh", "-ec", script, PATH=f"{programs}:{os.environ['PATH']}"), code)

    def test_the_problem_matcher_reads_a_finding(self):
        self.write_project({"a.cpp": LEAKING})
        pattern = self.vscode_task()["problemMatcher"]["pattern"]
        match = re.match(pattern["regexp"], self.check().stdout.splitlines()[0])
        self.assertEqual([match[pattern[key]] for key in ("file", "line", "code")],
                         [str(self.root / "a.cpp"), "2", "sluice-abort-channel"])

    @staticmethod
    def vscode_task():
        return json.loads((RECIPES / "vscode-tasks.json").read_text())["tasks"][0]
