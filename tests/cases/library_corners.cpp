// Less common corners of the standard library.
#include <algorithm>
#include <array>
#include <atomic>
#include <cstdio>
#include <cstring>
#include <functional>
#include <list>
#include <map>
#include <memory>
#include <mutex>
#include <numeric>
#include <optional>
#include <set>
#include <sstream>
#include <variant>
#include <vector>

#include "prelude.h"

struct Bump {
  Patient* p;
  ~Bump() { p->visits++; }
};
struct Dto {
  int id;
  int dose;
};

// case ptr-after-strchr-write: confidentiality
SLUICE_TRANSACTION void ptrAfterStrchrWrite(Patient& p) {
  char b[8] = "ab";
  char* q = std::strchr(b, 'a');
  *q = char(p.dose);
  tellStaff(b[0]);
}

// case bytes-of-local-struct: confidentiality|incomplete
SLUICE_TRANSACTION void bytesOfLocalStruct(Patient& p) {
  struct S {
    int a, b;
  } s{p.dose, 0};
  char b[8];
  std::memcpy(b, &s, 8);
  tellStaff(b[0]);
}

// case memcpy-into-struct: confidentiality|incomplete
SLUICE_TRANSACTION void memcpyIntoStruct(Patient& p) {
  struct S {
    int a, b;
  } s{};
  int d = p.dose;
  std::memcpy(&s, &d, 4);
  tellStaff(s.a);
}

// case unique-ptr-deleter: abort-channel
struct Del {
  void operator()(Patient* p) const { p->visits++; }
};
void uniquePtrDeleter(Patient& p) {
  if (p.hasHiv) {
    std::unique_ptr<Patient, Del> g(&p);
  }
}

// case shared-ptr-deleter: abort-channel|incomplete
void sharedPtrDeleter(Patient& p) {
  if (p.hasHiv) {
    std::shared_ptr<void> g(nullptr, [&](void*) { p.visits++; });
  }
}

// case unique-assign-destroys: abort-channel
void uniqueAssignDestroys(Patient& p, std::unique_ptr<Bump>& b) {
  if (p.hasHiv) b = nullptr;
}

// case substr-throws: rollback
SLUICE_TRANSACTION void substrThrows(Patient& p, const std::string& s) {
  p.visits++;
  s.substr(p.dose);
}

// case stringstream-extract: confidentiality
void stringstreamExtract(Patient& p) {
  std::stringstream s;
  s << p.dose;
  int x;
  s >> x;
  tellStaff(x);
}

// case stream-position: confidentiality
void streamPosition(Patient& p, std::istream& s) {
  int x;
  if (p.hasHiv) s >> x;
  int y;
  s >> y;
  tellStaff(y);
}

// case errno-like-static: confidentiality
int next_id() {
  static int n;
  return ++n;
}
void errnoLikeStatic(Patient& p) {
  if (p.hasHiv) next_id();
  tellStaff(next_id());
}

// case static-init-once: confidentiality
int first(int v) {
  static int n = v;
  return n;
}
void staticInitOnce(Patient& p) {
  if (p.hasHiv) first(1);
  tellStaff(first(2));
}

// case call-once-flag: confidentiality
void callOnceFlag(Patient& p) {
  std::once_flag f;
  int x = 0;
  if (p.hasHiv) std::call_once(f, [] {});
  std::call_once(f, [&] { x = 1; });
  tellStaff(x);
}

// case release-empties: confidentiality
void releaseEmpties(Patient& p) {
  auto a = std::make_unique<int>();
  if (p.hasHiv) delete a.release();
  tellStaff(a != nullptr);
}

// case moved-shared-ptr: confidentiality
void movedSharedPtr(Patient& p) {
  auto a = std::make_shared<int>();
  if (p.hasHiv) {
    auto b = std::move(a);
  }
  tellStaff(a != nullptr);
}

// case exception-modified-rethrown: confidentiality
struct E {
  int v;
};
void exceptionModifiedRethrown(Patient& p) {
  try {
    try {
      throw E{0};
    } catch (E& e) {
      e.v = p.dose;
      throw;
    }
  } catch (E& e) {
    tellStaff(e.v);
  }
}

// case lippincott: confidentiality
int code() {
  try {
    throw;
  } catch (E& e) {
    return e.v;
  }
}
void lippincottCase(Patient& p) {
  try {
    throw E{p.dose};
  } catch (...) {
    tellStaff(code());
  }
}

// case exception-ptr: confidentiality
void exceptionPtr(Patient& p) {
  std::exception_ptr x;
  try {
    throw E{p.dose};
  } catch (...) {
    x = std::current_exception();
  }
  try {
    std::rethrow_exception(x);
  } catch (E& e) {
    tellStaff(e.v);
  }
}

// case what-carries: confidentiality
void whatCarries(Patient& p) {
  try {
    throw std::runtime_error(std::to_string(p.dose));
  } catch (const std::exception& e) {
    tellStaff(e.what()[0]);
  }
}

// case own-what-carries: confidentiality
struct Mine : std::runtime_error {
  explicit Mine(const std::string& s) : std::runtime_error(s) {}
};
void ownWhatCarries(Patient& p) {
  try {
    throw Mine(std::to_string(p.dose));
  } catch (const std::exception& e) {
    tellStaff(e.what()[0]);
  }
}

// case vla-sizeof: confidentiality
void vlaSizeof(Patient& p) {
  int a[p.dose];
  tellStaff(sizeof a);
}

// case vla-access: abort-channel
void vlaAccess(Patient& p) {
  if (p.hasHiv) {
    int a[p.visits];
  }
}

// case shared-from-this: abort-channel
struct Sft : std::enable_shared_from_this<Sft> {
  int v SLUICE_READERS(Staff);
  bool s SLUICE_READERS(Doctors);
  void f() {
    auto self = shared_from_this();
    if (self->s) self->v++;
  }
};

// case shared-from-this-alias: confidentiality
struct Sft2 : std::enable_shared_from_this<Sft2> {
  int v;
  void f(Patient& p) {
    auto self = shared_from_this();
    self->v = p.dose;
    tellStaff(v);
  }
};

// case atomic-fetch: confidentiality
void atomicFetch(Patient& p) {
  std::atomic<int> n{0};
  if (p.hasHiv) n.fetch_add(1);
  tellStaff(n);
}

// case snprintf-buffer: confidentiality
void snprintfBuffer(Patient& p) {
  char b[9];
  std::snprintf(b, 9, "%d", p.dose);
  tellStaff(b[0]);
}

// case sscanf-out: confidentiality
void sscanfOut(Patient& p) {
  int x;
  std::sscanf(std::to_string(p.dose).c_str(), "%d", &x);
  tellStaff(x);
}

// case c-callback-userdata: confidentiality|incomplete
extern "C" int exec(const char*, int (*)(void*, int), void*);
void cCallbackUserdata(Patient& p) {
  int x = p.dose;
  exec(
      "q",
      [](void* u, int) {
        tellStaff(*static_cast<int*>(u));
        return 0;
      },
      &x);
}

// case opaque-struct-of-pointers: confidentiality
struct Io {
  int* out;
  int in;
};
void run(const Io&);
void opaqueStructOfPointers(Patient& p) {
  int x = 0;
  run(Io{&x, p.dose});
  tellStaff(x);
}

// case opaque-keeps-reference: confidentiality|incomplete
struct Stmt {
  void bind(const int&);
  int step();
};
void opaqueKeepsReference(Patient& p) {
  Stmt s;
  s.bind(p.dose);
  tellStaff(s.step());
}

// case user-stream-op-via-iterator: confidentiality|incomplete
void userStreamOpViaIterator(Patient& p) {
  std::string s;
  std::vector<char> v{char(p.dose)};
  std::copy(v.begin(), v.end(), std::back_inserter(s));
  tellStaff(s[0]);
}

// case string-index-write: confidentiality
void stringIndexWrite(Patient& p) {
  std::string s = "ab";
  s[0] = char(p.dose);
  tellStaff(s == "ab");
}

// case string-view-alias: confidentiality
void stringViewAlias(Patient& p) {
  std::string s = "ab";
  std::string_view v = s;
  s.assign(p.dose, 'x');
  tellStaff(v[0]);
}

// case derived-dtor-param: abort-channel
void take(Bump) {}
void derivedDtorParam(Patient& p) {
  if (p.hasHiv) take(Bump{&p});
}

// case nrvo-other-path-destroys: abort-channel
struct Cond {
  Patient* p;
  Cond(Patient* q) : p(q) {}
  Cond(const Cond&) = default;
  ~Cond() { p->visits++; }
};
void nrvoOtherPathDestroys(Patient& p) {
  if (p.hasHiv) {
    auto f = [c = Cond(&p)] {};
  }
}

// case function-holds-guard: abort-channel
void functionHoldsGuard(Patient& p, std::unique_ptr<Bump>& b) {
  if (p.hasHiv) {
    auto c = std::move(b);
  }
}

// case conditional-temporary-dtor: clean
struct Log {
  ~Log() { tellStaff(1); }
};
void conditionalTemporaryDtor(Patient& p) {
  Log l;
  if (p.hasHiv) return;
}

// case exit-on-secret: clean
void exitOnSecret(Patient& p) {
  if (p.hasHiv) std::abort();
  p.visits++;
}

// case opaque-user-takes-row: clean
void audit(const Patient&);
SLUICE_TRANSACTION void opaqueUserTakesRow(Patient& p) {
  p.visits++;
  audit(p);
}

// case lock-guard-under-secret: clean
std::mutex mu;
void lockGuardUnderSecret(Patient& p) {
  if (p.hasHiv) {
    std::lock_guard<std::mutex> g(mu);
    p.dose++;
  }
  std::unique_lock<std::mutex> h(mu);
  p.visits++;
}

// case optional-dto-public-field: clean
void optionalDtoPublicField(Patient& p) {
  std::optional<Dto> d = Dto{1, p.dose};
  if (d) tellStaff(d->id);
}
