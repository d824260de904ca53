// C++14, where fewer operands have a fixed order and copies are not always elided.

#include "prelude.h"

// case shift-order-is-open: stage-order
SLUICE_TRANSACTION int shiftOrderIsOpen(Patient& p) { return p.visits << p.dose; }

// case statements-fix-the-order: clean
SLUICE_TRANSACTION int statementsFixTheOrder(Patient& p) {
  int visits = p.visits;
  return visits << p.dose;
}

// case elidable-copy: confidentiality
struct Reading {
  int visits, dose;
};
static Reading read(Patient& p) { return Reading{p.visits, p.dose}; }
void elidableCopy(Patient& p) {
  Reading reading = read(p);
  tellStaff(reading.dose);
}

// case elidable-copy-keeps-fields-apart: clean
void elidableCopyKeepsFieldsApart(Patient& p) {
  Reading reading = read(p);
  tellStaff(reading.visits);
}

// case copied-closure: abort-channel
void copiedClosure(Patient& p) {
  auto bump = [&](auto by) { p.visits += by; };
  if (p.hasHiv) bump(1);
}

// case retried-closure: clean
void retriedClosure(Patient& p) {
  transact([&] {
    std::string address = p.address;
    if (p.hasHiv) tellDoctors(address);
  });
}
