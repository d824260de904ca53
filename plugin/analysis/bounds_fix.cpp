#include "analysis/bounds_fix.h"

#include <algorithm>

#include "analysis/names.h"
#include "analysis/plans.h"

namespace sluice::analysis {
namespace {

class FixWriter {
 public:
  explicit FixWriter(Universe& universe) : universe_(universe), policy_(universe.policy) {}

  BoundsFix write(const ir::Function& function, const ir::Contract& contract, const Lack& lack) {
    const ir::Symbol& declared = universe_.symbol(contract.function);
    std::string text;
    if (!lack.stages.empty()) {
      text += bounds(declared, lack.stages);
      for (const ir::SiteId site : contract.bounds) edit(site, "");
    }
    Lack::DataLabel own = lack.result;
    if (lack.output != kNoSet) {
      text += "SLUICE_OUTPUT ";
      own.readers = lack.output;
    }
    if (!declared.label.readers.empty()) own.readers = kNoSet;
    text += label(own) + macro("SLUICE_THROWS", lack.throws);
    insert(contract.insertion, text, "");

    const std::uint32_t first = universe_.symbol(function.symbol).is(ir::kHasReceiver) ? 2 : 1;
    for (const auto& [variable, needed] : lack.parameters) {
      const std::vector<ir::SiteId>& sites = contract.parameter_insertions;
      insert(variable - first < sites.size() ? sites[variable - first] : 0, label(needed),
             "on '" + universe_.symbol(function.variables[variable]).name + "' ");
    }
    if (!fix_.annotations.empty()) fix_.annotations.pop_back();
    if (!is_possible_) fix_.edits.clear();
    return std::move(fix_);
  }

 private:
  std::string list(SetId set) {
    std::string text;
    for (const ir::SymbolId id : policy_.generators(set)) {
      const ir::Symbol& principal = universe_.symbol(id);
      if (!principal.key.empty()) fix_.principals.insert(id);
      text += (text.empty() ? "" : ", ") + (principal.key.empty() ? principal.name : principal.key);
    }
    return text;
  }

  std::string macro(const std::string& name, SetId set) { return set == kNoSet ? "" : name + "(" + list(set) + ") "; }

  std::string label(const Lack::DataLabel& needed) {
    return macro("SLUICE_READERS", needed.readers) + macro("SLUICE_WRITERS", needed.writers);
  }

  std::string bounds(const ir::Symbol& declared, std::vector<SetId> stages) {
    for (const std::vector<ir::SymbolId>& stage : declared.lists) stages.push_back(policy_.number(stage));
    std::sort(stages.begin(), stages.end());
    stages.erase(std::unique(stages.begin(), stages.end()), stages.end());
    sort_into_stage_order(policy_, stages);
    bool is_nested = true;
    bool is_ordered = true;
    labels::PrincipalSet widest = policy_[stages.front()];
    labels::PrincipalSet narrowest = widest;
    for (std::size_t i = 1; i < stages.size(); ++i) {
      is_nested &= policy_.includes(stages[i - 1], stages[i]);
      is_ordered &= policy_.may_follow(stages[i - 1], stages[i]);
      widest |= policy_[stages[i]];
      narrowest &= policy_[stages[i]];
    }
    if (is_nested || (!is_ordered && !narrowest.empty())) {
      return macro("SLUICE_FIRST_STAGE", policy_.number(widest)) +
             (stages.size() > 1 ? macro("SLUICE_LAST_STAGE", policy_.number(narrowest)) : "");
    }
    std::string text;
    for (const SetId stage : stages) text += (text.empty() ? "sluice::Set<" : ", sluice::Set<") + list(stage) + ">";
    return "SLUICE_STAGES(" + text + ") ";
  }

  void insert(ir::SiteId site, const std::string& text, const std::string& place) {
    if (text.empty()) return;
    fix_.annotations += text + place;
    edit(site, text);
  }

  // Edits that touch would conflict, so an insertion where a macro is removed becomes a replacement.
  void edit(ir::SiteId site, const std::string& text) {
    is_possible_ &= site != 0;
    const SourceRange range = range_of(universe_.program, site);
    for (Edit& earlier : fix_.edits) {
      if (earlier.range.file != range.file || earlier.range.line != range.line ||
          earlier.range.column != range.column) {
        continue;
      }
      earlier.text += text;
      return;
    }
    fix_.edits.push_back({range, text});
  }

  Universe& universe_;
  Policy& policy_;
  BoundsFix fix_;
  bool is_possible_ = true;
};

}  // namespace

BoundsFix fix_for(Universe& universe, const ir::Function& function, const ir::Contract& contract, const Lack& lack) {
  return FixWriter(universe).write(function, contract, lack);
}

Edit prologue_for(const Universe& universe, ir::SiteId site, const std::set<ir::SymbolId>& principals) {
  std::string text = "#include <sluice/annotations.h>\n";
  for (const ir::SymbolId id : principals) {
    const std::string& name = universe.symbol(id).key;
    const std::size_t split = name.rfind("::");
    text += split == std::string::npos
                ? "struct " + name + ";\n"
                : "namespace " + name.substr(0, split) + " { struct " + name.substr(split + 2) + "; }\n";
  }
  return {range_of(universe.program, site), text + "\n"};
}

}  // namespace sluice::analysis
