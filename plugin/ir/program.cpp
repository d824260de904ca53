#include "ir/program.h"

namespace sluice::ir {

Program::Program() : files(1), sites(1), symbols(kBuiltinCount) {
  symbols[kAnyone].kind = Kind::kPrincipal;
  symbols[kAnyone].name = "sluice::Anyone";
  symbols[kOwner].kind = Kind::kPrincipal;
  symbols[kOwner].name = "sluice::Owner";
}

}  // namespace sluice::ir
