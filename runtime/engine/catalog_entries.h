// The entries of a store's catalog. Each `record` adds what is missing, and throws LabelError on a contradiction.
#pragma once

#include <sluice/catalog.h>

#include <string>
#include <vector>

#include "engine/stage_order.h"

namespace sluice::detail {

void record_principals(Catalog& catalog, const std::string& store, const Hierarchy& hierarchy);
void record_order(Catalog& catalog, const std::vector<StageEdge>& edges);
void record_table(Catalog& catalog, const std::string& store, const TableSchema& schema);

bool has_table(const Catalog& catalog, const std::string& name);
Hierarchy recorded_hierarchy(const Catalog& catalog);
std::vector<StageEdge> recorded_order(const Catalog& catalog);

Catalog read_catalog(Store& store);

}  // namespace sluice::detail
