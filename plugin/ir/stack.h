// Room for recursion as deep as the programs that we accept.
#pragma once

#include <functional>

namespace sluice::ir {

/// Runs `work` to its end on a large stack, of which only the part in use takes memory. Exceptions pass through.
void run_on_large_stack(const std::function<void()>& work);

/// Inside run_on_large_stack: whether it is time to stop recursing.
bool stack_is_nearly_full();

}  // namespace sluice::ir
