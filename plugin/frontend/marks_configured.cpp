// The part of MarkReader that applies the configuration.
#include "config/text.h"
#include "frontend/marks.h"

namespace sluice::frontend {
namespace {

std::string last_part(const std::string& name) {
  const std::size_t split = name.rfind("::");
  return split == std::string::npos ? name : name.substr(split + 2);
}

const clang::NamedDecl* templated(const clang::NamedDecl* decl) {
  const auto* pattern = dyn_cast<clang::TemplateDecl>(decl);
  return pattern != nullptr && pattern->getTemplatedDecl() != nullptr ? pattern->getTemplatedDecl() : decl;
}

// What a qualified name stands for, through aliases and using-declarations.
void look_up(const clang::DeclContext& scope, llvm::StringRef name, std::vector<const clang::NamedDecl*>& found) {
  const auto [head, rest] = name.split("::");
  std::vector<const clang::NamedDecl*> candidates;
  if (scope.isRecord() || head.find("operator") == 0) {
    for (const clang::Decl* member : scope.decls()) {
      const auto* named = dyn_cast<clang::NamedDecl>(member);
      if (named != nullptr && !named->isImplicit() && named->getNameAsString() == head) candidates.push_back(named);
    }
  } else {
    const auto result = scope.lookup(&scope.getParentASTContext().Idents.get(head));
    candidates.assign(result.begin(), result.end());
  }
  for (const clang::NamedDecl* candidate : candidates) {
    candidate = templated(candidate->getUnderlyingDecl());
    if (const auto* alias = dyn_cast<clang::TypedefNameDecl>(candidate)) {
      candidate = alias->getUnderlyingType()->getAsCXXRecordDecl();
    }
    const auto* record = dyn_cast_or_null<clang::CXXRecordDecl>(candidate);
    if (candidate != nullptr && rest.empty()) {
      found.push_back(candidate);
    } else if (record != nullptr && record->hasDefinition()) {
      look_up(*record->getDefinition(), rest, found);
    } else if (const auto* inner = dyn_cast_or_null<clang::NamespaceDecl>(candidate)) {
      look_up(*inner, rest, found);
    }
  }
}

bool is_parameter(const config::Parameter& described, const clang::FunctionDecl& function, unsigned index) {
  if (described.index) return *described.index == index;
  return llvm::any_of(function.redecls(), [&](const clang::FunctionDecl* declaration) {
    return index < declaration->getNumParams() && declaration->getParamDecl(index)->getName() == described.name;
  });
}

}  // namespace

void MarkReader::add_error(unsigned line, const std::string& cause) {
  const std::string error = configuration_.path + ":" + std::to_string(line) + ": " + cause;
  if (!llvm::is_contained(lowered_.configuration_errors, error)) lowered_.configuration_errors.push_back(error);
}

// Empty if a name is unknown. That is no error unless the list is needed, since a file need not include all principals.
PrincipalList MarkReader::resolve(const config::PrincipalList& names, bool is_needed) {
  PrincipalList list;
  for (const config::PrincipalUse& use : names) {
    PrincipalList found;
    if (use.name == "Anyone" || use.name == "sluice::Anyone") found.push_back(ir::kAnyone);
    if (use.name == "Owner" || use.name == "sluice::Owner") found.push_back(ir::kOwner);
    if (const auto exact = principals_.find(use.name); exact != principals_.end()) found = {exact->second};
    for (auto entry = found.empty() ? principals_.begin() : principals_.end(); entry != principals_.end(); ++entry) {
      if (config::ends_with(entry->first, "::" + use.name)) found.push_back(entry->second);
    }
    if (found.size() == 1) {
      list.push_back(found[0]);
    } else if (!found.empty()) {
      add_error(use.line, "more than one principal is named '" + use.name + "'; qualify it with its namespace");
    } else if (is_needed) {
      add_error(use.line, "unknown principal '" + use.name + "'" + config::did_you_mean(use.name, lowered_.principals));
    }
  }
  return list.size() == names.size() ? list : PrincipalList();
}

void MarkReader::apply_configuration() {
  ir::Program& program = lowered_.program;
  for (const config::Principal& declared : configuration_.principals) {
    if (resolve({declared.name}, false).empty()) principal_named(declared.name.name, last_part(declared.name.name));
  }
  for (const config::Principal& declared : configuration_.principals) {
    for (const ir::SymbolId deputy : resolve({declared.name}, false)) {
      for (const config::PrincipalUse& superior : declared.acts_for) {
        llvm::append_range(program.symbols[deputy].related, resolve({superior}, false));
      }
    }
  }
  for (const config::StageOrder& declared : configuration_.stage_orders) {
    ir::Symbol order;
    order.kind = ir::Kind::kOrder;
    order.name = declared.name;
    program.files.push_back(configuration_.path);
    program.sites.push_back({static_cast<std::uint32_t>(program.files.size() - 1), declared.line, 1, declared.line, 2});
    order.site = static_cast<ir::SiteId>(program.sites.size() - 1);
    for (const config::PrincipalList& stage : declared.stages) {
      if (PrincipalList list = resolve(stage, false); !list.empty()) order.lists.push_back(std::move(list));
    }
    program.symbols.push_back(std::move(order));
  }
  for (const config::Declaration& description : configuration_.declarations) {
    described_.emplace(last_part(description.name), std::make_pair(description.name, &description));
    if (description.line != 0) match(description);
  }
}

void MarkReader::match(const config::Declaration& description) {
  std::vector<const clang::NamedDecl*> found;
  look_up(*context_.getTranslationUnitDecl(), description.name, found);
  if (found.empty()) return;
  lowered_.matched_declarations.push_back(description.name);
  if (const std::string real_name = plain_name(*found[0]); real_name != description.name) {
    described_.emplace(last_part(real_name), std::make_pair(real_name, &description));
  }
  for (const config::Parameter& parameter : description.parameters) {
    const bool exists = llvm::any_of(found, [&](const clang::NamedDecl* decl) {
      const auto* function = dyn_cast<clang::FunctionDecl>(decl);
      for (unsigned i = 0; function != nullptr && i < function->getNumParams(); ++i) {
        if (is_parameter(parameter, *function, i)) return true;
      }
      return false;
    });
    const std::string name = parameter.index ? std::to_string(*parameter.index) : "'" + parameter.name + "'";
    if (!exists) add_error(parameter.line, "'" + description.name + "' has no parameter " + name);
  }
}

void MarkReader::add_described(const clang::NamedDecl& decl, const clang::ParmVarDecl* parameter, Marks& marks) {
  const auto [first, last] = decl.getIdentifier() != nullptr ? described_.equal_range(std::string_view(decl.getName()))
                                                             : described_.equal_range(decl.getNameAsString());
  const auto add = [&](const std::vector<config::Annotation>& annotations) {
    for (const config::Annotation& annotation : annotations) {
      std::vector<PrincipalList> lists;
      for (const config::PrincipalList& names : annotation.lists) lists.push_back(resolve(names, true));
      if (lists.empty() || !lists[0].empty()) marks.given.emplace(annotation.mark, std::move(lists));
    }
  };
  for (auto entry = first; entry != last; ++entry) {
    const auto& [name, description] = entry->second;
    if (name != plain_name(decl)) continue;
    if (description->line != 0 && !llvm::is_contained(lowered_.matched_declarations, description->name)) {
      lowered_.matched_declarations.push_back(description->name);
    }
    if (parameter == nullptr) add(description->annotations);
    for (const config::Parameter& described : description->parameters) {
      if (parameter != nullptr &&
          is_parameter(described, cast<clang::FunctionDecl>(decl), parameter->getFunctionScopeIndex())) {
        add(described.annotations);
      }
    }
  }
}

}  // namespace sluice::frontend
