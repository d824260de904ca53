#include "frontend/symbols.h"

#include <array>

#include "frontend/library_types.h"

namespace sluice::frontend {
namespace {

// The exceptions that the library models throw, and their bases.
constexpr std::array<std::pair<const char*, const char*>, 7> kStandardExceptions = {{
    {"logic_error", "exception"},
    {"out_of_range", "logic_error"},
    {"invalid_argument", "logic_error"},
    {"bad_cast", "exception"},
    {"bad_any_cast", "bad_cast"},
    {"bad_optional_access", "exception"},
    {"bad_variant_access", "exception"},
}};

const char* standard_base_of(llvm::StringRef name) {
  for (const auto& [derived, base] : kStandardExceptions) {
    if (name == derived) return base;
  }
  return nullptr;
}

std::string display_name(const clang::NamedDecl& decl) {
  if (isa<clang::VarDecl>(decl) && decl.isImplicit()) return "";
  const auto* method = dyn_cast<clang::CXXMethodDecl>(&decl);
  return method != nullptr && method->getParent()->isLambda() ? "lambda" : decl.getNameAsString();
}

bool is_constant(clang::QualType type, const clang::ASTContext& context) {
  if (!context.getBaseElementType(type).isConstQualified()) return false;
  const clang::CXXRecordDecl* record = context.getBaseElementType(type)->getAsCXXRecordDecl();
  return record == nullptr || !record->hasDefinition() || !record->hasMutableFields();
}

}  // namespace

ir::SymbolId Symbols::add(ir::Kind kind, std::string name, ir::Label label) {
  ir::Symbol& symbol = program_.symbols.emplace_back();
  symbol.kind = kind;
  symbol.name = std::move(name);
  symbol.label = std::move(label);
  return static_cast<ir::SymbolId>(program_.symbols.size() - 1);
}

std::string Symbols::key_of(const clang::NamedDecl& decl) const {
  const auto* record = dyn_cast<clang::CXXRecordDecl>(decl.getDeclContext());
  const auto* function = dyn_cast<clang::FunctionDecl>(&decl);
  const clang::NamedDecl& linked = isa<clang::FieldDecl>(decl) && record != nullptr ? *record : decl;
  if (!needs_keys_ || !linked.isExternallyVisible() || (record != nullptr && record->isLambda()) ||
      (function != nullptr && function->isMain())) {
    return "";
  }
  std::string key = std::string(decl.getDeclKindName()) + " ";
  llvm::raw_string_ostream stream(key);
  decl.getNameForDiagnostic(stream, decl.getASTContext().getPrintingPolicy(), true);
  if (function != nullptr) {
    for (const clang::QualType parameter : function->getType()->castAs<clang::FunctionProtoType>()->param_types()) {
      stream << " " << parameter.getCanonicalType().getAsString(decl.getASTContext().getPrintingPolicy());
    }
  }
  if (const auto* method = dyn_cast<clang::CXXMethodDecl>(&decl))
    stream << method->isConst() << method->getRefQualifier();
  // Two local classes, or two lambdas from one macro, can have the same name.
  if (decl.getParentFunctionOrMethod() != nullptr)
    stream << decl.getLocation().printToString(decl.getASTContext().getSourceManager());
  return stream.str();
}

ir::SymbolId Symbols::declare(const clang::NamedDecl& decl, ir::Kind kind, ir::Label label, std::uint32_t traits) {
  const ir::SymbolId id = add(kind, display_name(decl), std::move(label));
  program_.symbols[id].traits = traits;
  if (kind != ir::Kind::kLocal) {
    program_.symbols[id].key = key_of(decl);
    program_.symbols[id].site = sites_.of(decl.getLocation());
  }
  return known_[&decl] = id;
}

ir::Label Symbols::label_within(const clang::Decl& member, const clang::Decl& record) {
  ir::Label label = marks_.of(member).label();
  const ir::Label shared = marks_.of(record).label();
  if (label.readers.empty()) label.readers = shared.readers;
  if (label.writers.empty()) label.writers = shared.writers;
  if (label.ordered_by.empty()) label.ordered_by = shared.ordered_by;
  llvm::append_range(label.conflicts, shared.conflicts);
  return label;
}

const clang::FieldDecl* Symbols::owner_field(const clang::CXXRecordDecl* record) {
  if (record == nullptr || !record->hasDefinition() || is_in_standard_library(*record)) return nullptr;
  for (const clang::FieldDecl* field : record->fields()) {
    if (marks_.of(*field).has(Mark::kOwner)) return field;
  }
  for (const clang::CXXBaseSpecifier& base : record->bases()) {
    if (const clang::FieldDecl* field = owner_field(base.getType()->getAsCXXRecordDecl())) return field;
  }
  return nullptr;
}

ir::SymbolId Symbols::field(const clang::FieldDecl& field) {
  if (const auto known = known_.find(&field); known != known_.end()) return known->second;
  const clang::RecordDecl& record = *field.getParent();
  if (shape_of(type_of(record)) == Shape::kTuple) return tuple_member(field.getFieldIndex());

  const Marks& marks = marks_.of(field);
  const bool is_unshared = is_constant(field.getType(), field.getASTContext()) || marks.has(Mark::kSnapshot) ||
                           marks_.of(record).has(Mark::kSnapshot);
  // Everyone who can name a record knows whose it is.
  ir::Label label = marks.has(Mark::kOwner) ? marks.label() : label_within(field, record);
  const bool is_among_labelled = label.empty() && !is_unshared && !field.getType()->isReferenceType() &&
                                 llvm::any_of(record.fields(), [&](const clang::FieldDecl* other) {
                                   const Marks& theirs = marks_.of(*other);
                                   return !theirs.label().empty() && !theirs.has(Mark::kSnapshot);
                                 });
  const bool names_owner = marks.names_owner() || (marks_.of(record).names_owner() && !marks.has(Mark::kOwner));
  const ir::SymbolId id = declare(field, ir::Kind::kField, std::move(label),
                                  (is_unshared ? ir::kUnshared : 0U) | (is_among_labelled ? ir::kAmongLabelled : 0U));
  const clang::QualType innermost = field.getASTContext().getBaseElementType(field.getType());
  if (innermost->isVoidPointerType()) program_.symbols[id].traits |= ir::kIsUntyped;
  if (innermost->isArithmeticType() || innermost->isEnumeralType() || shape_of(innermost) == Shape::kText)
    program_.symbols[id].traits |= ir::kHoldsNoPointer;
  const ir::SymbolId parent = type(type_of(record));
  program_.symbols[id].parent = parent;
  if (const clang::FieldDecl* owner = names_owner ? owner_field(dyn_cast<clang::CXXRecordDecl>(&record)) : nullptr) {
    const ir::SymbolId holder = this->field(*owner);
    program_.symbols[id].related = {holder};
  }
  return id;
}

std::vector<ir::SymbolId> Symbols::steps_to(const clang::FieldDecl& member) {
  // The members of a union overlap, so none is told apart.
  if (member.getParent()->isUnion()) return {ir::kRestStep, field(member)};
  return {field(member)};
}

std::uint32_t Symbols::reach_of(const clang::NamedDecl& decl) const {
  const bool is_in_header =
      llvm::any_of(decl.redecls(), [&](const clang::Decl* d) { return !sites_.is_in_main_file(*d); });
  return (is_in_header ? ir::kInHeader : 0U) | (decl.isExternallyVisible() ? ir::kLinkable : 0U);
}

ir::SymbolId Symbols::variable(const clang::VarDecl& declared) {
  const clang::VarDecl& variable = *declared.getCanonicalDecl();
  if (const auto known = known_.find(&variable); known != known_.end()) return known->second;
  const Marks& marks = marks_.of(variable);
  const clang::QualType type = variable.getType();
  std::uint32_t traits = marks.has(Mark::kSnapshot) ? ir::kUnshared : 0U;
  if (variable.hasGlobalStorage()) {
    if (is_constant(type, variable.getASTContext())) traits |= ir::kUnshared;
    const bool is_shared_by_files = reach_of(variable) == (ir::kInHeader | ir::kLinkable) &&
                                    !sites_.is_in_system_header(variable) && !variable.isStaticLocal();
    return declare(variable, ir::Kind::kGlobal, marks.label(), traits | (is_shared_by_files ? ir::kExported : 0U));
  }
  if (isa<clang::ParmVarDecl>(variable) && (type->isReferenceType() || type->isObjectPointerType())) {
    traits |= ir::kIsReference;
  }
  const ir::SymbolId id = declare(variable, ir::Kind::kLocal, marks.label(), traits);
  const auto* method = dyn_cast<clang::CXXMethodDecl>(variable.getDeclContext());
  if (const clang::FieldDecl* owner =
          marks.names_owner() && method != nullptr ? owner_field(method->getParent()) : nullptr) {
    const ir::SymbolId holder = field(*owner);
    program_.symbols[id].related = {holder};
  }
  return id;
}

ir::SymbolId Symbols::function(const clang::FunctionDecl& declared) {
  const clang::FunctionDecl& function = *declared.getCanonicalDecl();
  if (const auto known = known_.find(&function); known != known_.end()) return known->second;
  const Marks& marks = marks_.of(function);
  const auto* method = dyn_cast<clang::CXXMethodDecl>(&function);
  ir::Label label =
      method != nullptr && marks.is_primitive() ? label_within(function, *method->getParent()) : marks.label();
  if (label.readers.empty() && (marks.is_primitive() || marks.has(Mark::kOutput))) label.readers = {ir::kAnyone};

  const clang::FunctionDecl* definition = function.getDefinition();
  const bool is_lambda = method != nullptr && method->getParent()->isLambda();
  std::uint32_t traits = is_lambda ? std::uint32_t{ir::kIsLambda} : reach_of(function);
  const auto add_if = [&](bool holds, ir::Trait trait) { traits |= holds ? trait : 0U; };
  const bool is_defined_in_one_file = definition != nullptr && sites_.is_in_main_file(*definition);
  add_if(traits == (ir::kInHeader | ir::kLinkable) && is_defined_in_one_file, ir::kExported);
  add_if(has_receiver(function), ir::kHasReceiver);
  add_if(function.isDefaulted() || function.isImplicit() ||
             (definition != nullptr && sites_.is_in_system_header(*definition)),
         ir::kUnwritten);
  add_if(isa<clang::CXXConstructorDecl>(function) || isa<clang::CXXDestructorDecl>(function), ir::kBuildsReceiver);
  add_if(marks.has(Mark::kTransaction), ir::kIsTransaction);
  add_if(marks.has(Mark::kOutput), ir::kIsOutput);
  add_if(function.getReturnType()->isVoidType(), ir::kReturnsNothing);
  if ((traits & ir::kExported) != 0) traits &= ~ir::kUnwritten;
  const ir::SymbolId id = declare(function, ir::Kind::kFunction, std::move(label), traits);
  program_.symbols[id].lists = marks.bounds();
  return id;
}

ir::SymbolId Symbols::stage(ir::SymbolId function, const PrincipalList& principals) {
  ir::SymbolId& id = stages_[{function, principals}];
  if (id == ir::kNoSymbol) id = add(ir::Kind::kStage, program_.symbols[function].name, {principals, {}, {}, {}});
  return id;
}

ir::SymbolId Symbols::renamed(ir::SymbolId symbol, const clang::NamedDecl& holder) {
  const ir::Label label = program_.symbols[symbol].label;
  ir::SymbolId& id = renamed_[{&holder, {label.readers, label.writers, label.conflicts, label.ordered_by}}];
  if (id == ir::kNoSymbol) id = add(ir::Kind::kLocal, holder.getNameAsString(), label);
  return id;
}

ir::SymbolId Symbols::tuple_member(unsigned index) {
  const std::string key = "tuple member " + std::to_string(index);
  ir::SymbolId& id = by_name_[key];
  if (id == ir::kNoSymbol) {
    id = add(ir::Kind::kOther, index == 0 ? "first" : index == 1 ? "second" : "get<" + std::to_string(index) + ">");
    program_.symbols[id].key = key;
  }
  return id;
}

ir::SymbolId Symbols::standard_exception(const std::string& name) {
  if (name == "exception") return ir::kStandardException;
  ir::SymbolId& id = by_name_[name];
  if (id == ir::kNoSymbol) {
    const ir::SymbolId base = standard_exception(standard_base_of(name));
    id = add(ir::Kind::kType, name);
    program_.symbols[id].key = "exception " + name;
    program_.symbols[id].related = program_.symbols[base].related;
    program_.symbols[id].related.push_back(base);
  }
  return id;
}

ir::SymbolId Symbols::type(clang::QualType given) {
  const clang::QualType type = given.getNonReferenceType()->getCanonicalTypeUnqualified();
  if (const auto known = known_.find(type.getTypePtr()); known != known_.end()) return known->second;
  const clang::CXXRecordDecl* record = type->getAsCXXRecordDecl();
  if (record != nullptr && is_in_standard_library(*record) &&
      (identifier_of(*record) == "exception" || standard_base_of(identifier_of(*record)) != nullptr)) {
    return standard_exception(record->getNameAsString());
  }
  // A type that contains itself, through a container, finds this entry while it is still empty.
  const ir::SymbolId id = known_[type.getTypePtr()] = add(ir::Kind::kType, "");
  if (needs_keys_) program_.symbols[id].key = record != nullptr ? key_of(*record) : "type " + type.getAsString();
  std::vector<ir::SymbolId> bases;
  if (record != nullptr && record->hasDefinition() && shape_of(type) <= Shape::kOpaque) {
    for (const clang::CXXBaseSpecifier& base : record->bases()) {
      bases.push_back(this->type(base.getType()));
      llvm::append_range(bases, program_.symbols[bases.back()].related);
    }
  }
  Parts parts = labelled_parts(type);
  program_.symbols[id].related = std::move(bases);
  program_.symbols[id].lists = std::move(parts);
  return id;
}

void Symbols::add_parts(Parts& parts, const std::vector<ir::SymbolId>& prefix, clang::QualType inner) {
  if (inner.isNull() || (!inner->isRecordType() && !inner->isArrayType())) return;
  const ir::SymbolId inner_id = type(inner);
  for (const std::vector<ir::SymbolId>& part : program_.symbols[inner_id].lists) {
    llvm::append_range(parts.emplace_back(prefix), part);
  }
}

Symbols::Parts Symbols::labelled_parts(clang::QualType type) {
  Parts parts;
  const Shape shape = shape_of(type);
  const clang::CXXRecordDecl* record = type->getAsCXXRecordDecl();
  if (type->isArrayType() || (has_elements(shape) && !element_of(type).isNull())) {
    add_parts(parts, {ir::kElementStep}, element_of(type));
  } else if (shape == Shape::kOptional || shape == Shape::kTuple || shape == Shape::kMap) {
    unsigned index = 0;
    for (const clang::QualType inner : type_arguments(type)) {
      std::vector<ir::SymbolId> prefix;
      if (shape != Shape::kTuple) prefix.push_back(ir::kElementStep);
      if (shape != Shape::kOptional) prefix.push_back(tuple_member(index++));
      add_parts(parts, prefix, inner);
    }
  } else if (shape == Shape::kNotLibrary && record != nullptr && record->hasDefinition()) {
    for (const clang::CXXBaseSpecifier& base : record->bases()) add_parts(parts, {}, base.getType());
    for (const clang::FieldDecl* member : record->fields()) {
      const bool is_labelled = !label_within(*member, *record).empty();
      if (!is_labelled && !member->getType()->isRecordType() && !member->getType()->isArrayType()) continue;
      const std::vector<ir::SymbolId> steps = steps_to(*member);
      if (!program_.symbols[steps.back()].label.empty()) parts.push_back(steps);
      add_parts(parts, steps, member->getType());
    }
  }
  return parts;
}

}  // namespace sluice::frontend
