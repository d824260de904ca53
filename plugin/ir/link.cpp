#include "ir/link.h"

#include <unordered_map>
#include <unordered_set>
#include <utility>

#include "ir/references.h"

namespace sluice::ir {
namespace {

class Linker {
 public:
  void add(Program unit) {
    const auto site_base = static_cast<SiteId>(linked_.sites.size());
    add_sites(unit);
    const std::vector<SymbolId> renamed = number_symbols(unit);
    const auto on_symbol = [&](SymbolId& id) { id = renamed[id]; };
    const auto on_site = [&](SiteId& id) { id = id == 0 ? 0 : id + site_base; };

    for (SymbolId id = kBuiltinCount; id < unit.symbols.size(); ++id) {
      visit_symbol_references(unit.symbols[id], on_symbol, on_site);
      merge(linked_.symbols[renamed[id]], std::move(unit.symbols[id]));
    }
    for (Function& function : unit.functions) {
      visit_function_references(function, on_symbol, on_site);
      add_function(std::move(function));
    }
    for (Defect& defect : unit.defects) {
      on_site(defect.site);
      linked_.defects.push_back(std::move(defect));
    }
  }

  Program finish() && { return std::move(linked_); }

 private:
  void add_sites(const Program& unit) {
    std::vector<std::uint32_t> files;
    for (const std::string& path : unit.files) {
      const auto [entry, is_new] = files_.try_emplace(path, static_cast<std::uint32_t>(linked_.files.size()));
      if (is_new) linked_.files.push_back(path);
      files.push_back(entry->second);
    }
    for (Site site : unit.sites) {
      site.file = files[site.file];
      linked_.sites.push_back(site);
    }
  }

  std::vector<SymbolId> number_symbols(const Program& unit) {
    std::vector<SymbolId> renamed(unit.symbols.size());
    for (SymbolId id = 0; id < unit.symbols.size(); ++id) {
      const auto fresh = static_cast<SymbolId>(linked_.symbols.size());
      const std::string& key = unit.symbols[id].key;
      if (id < kBuiltinCount) {
        renamed[id] = id;
      } else {
        renamed[id] = key.empty() ? fresh : symbols_.try_emplace(key, fresh).first->second;
      }
      if (renamed[id] == fresh) linked_.symbols.emplace_back();
    }
    return renamed;
  }

  // A file that sees only a forward declaration knows less, so each part comes from the first file that has it.
  static void merge(Symbol& known, Symbol other) {
    if (known.key.empty()) {
      known = std::move(other);
      return;
    }
    known.traits |= other.traits;
    if (known.label.empty()) known.label = std::move(other.label);
    if (known.related.empty()) known.related = std::move(other.related);
    if (known.lists.empty()) known.lists = std::move(other.lists);
  }

  // A database may hold several programs, each with its own `main`. Only copies of one definition are dropped.
  void add_function(Function function) {
    const Site& site = linked_.sites[function.site];
    const std::string place =
        std::to_string(function.symbol) + ':' + std::to_string(site.file) + ':' + std::to_string(site.line);
    if (definitions_.insert(place).second) linked_.functions.push_back(std::move(function));
  }

  Program linked_;
  std::unordered_map<std::string, std::uint32_t> files_{{"", 0}};
  std::unordered_map<std::string, SymbolId> symbols_;
  std::unordered_set<std::string> definitions_;
};

}  // namespace

Program link(std::vector<Program> units) {
  Linker linker;
  for (Program& unit : units) linker.add(std::move(unit));
  return std::move(linker).finish();
}

}  // namespace sluice::ir
