#pragma once
namespace sluice::ir {
struct Program {};
}  // namespace sluice::ir
