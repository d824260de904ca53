# Add to .pre-commit-config.yaml. It needs build/compile_commands.json.
# It checks the whole project, since a header's labels reach other files; the cache skips what has not changed.
# The commit is refused on findings, and also when the plugin did not run.
repos:
  - repo: local
    hooks:
      - id: sluice
        name: Sluice
        language: system
        entry: sluice check -p build
        files: '\.(cc|cpp|cxx|h|hh|hpp|hxx)$|(^|/)\.(sluice\.ya?ml|clang-tidy)$'
        pass_filenames: false
