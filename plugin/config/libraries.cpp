#include "config/load.h"
namespace sluice::config {
std::vector<Declaration> library_descriptions() { return {}; }
}  // namespace sluice::config
