// Programs built by hand: serialised, linked and analysed with no Clang.
#include <gtest/gtest.h>

#include <stdexcept>
#include <string>

#include "analysis/analyse.h"
#include "ir/builder.h"
#include "ir/link.h"
#include "ir/serialise.h"

namespace sluice::ir {
namespace {

// One file of `if (secret) visit();` and `void visit() { read(visits); }`.
class File {
 public:
  explicit File(const std::string& path) { program.files.push_back(path); }

  SymbolId symbol(Kind kind, const std::string& name, std::vector<SymbolId> readers = {}) {
    program.symbols.push_back({kind, 0, name, name, 0, {std::move(readers), {}, {}, {}}, kNoSymbol, {}, {}});
    return static_cast<SymbolId>(program.symbols.size() - 1);
  }

  SiteId line(std::uint32_t number) {
    program.sites.push_back({1, number, 1, number, 2});
    return static_cast<SiteId>(program.sites.size() - 1);
  }

  Register read_global(Builder& out, const std::string& name, const std::string& reader) {
    const SymbolId global = symbol(Kind::kGlobal, name, {symbol(Kind::kPrincipal, reader)});
    return out.value({Op::kLoad, kScalar, 0, out.value({Op::kGlobal, 0, 0, 0, 0, global}), 0, 0, 0, line(1)});
  }

  Program finish(Builder out) {
    out.terminate({Op::kReturn}, {});
    program.functions.push_back(std::move(out).finish(0));
    return program;
  }

  Program program;
};

Program calling_file() {
  File file("/caller.cpp");
  Builder out(file.symbol(Kind::kFunction, "remind"));
  const BlockId taken = out.new_block();
  const BlockId after = out.new_block();
  out.terminate({Op::kBranch, kTwoWay, 0, file.read_global(out, "secret", "Doctors")}, {taken, after});
  out.enter(taken);
  out.attempt({Op::kCall, 0, 0, 0, 0, file.symbol(Kind::kFunction, "visit"), 0, file.line(7)}, out.new_block());
  out.enter(after);
  return file.finish(std::move(out));
}

Program called_file() {
  File file("/callee.cpp");
  Builder out(file.symbol(Kind::kFunction, "visit"));
  file.read_global(out, "visits", "Staff");
  return file.finish(std::move(out));
}

std::string refusal(const std::string& bytes) {
  try {
    deserialise(bytes);
  } catch (const std::runtime_error& error) {
    return error.what();
  }
  return "";
}

TEST(Program, ALeakAcrossFilesSurvivesSerialisingAndLinking) {
  const Program whole = link({deserialise(serialise(called_file())), deserialise(serialise(calling_file()))});
  const std::vector<analysis::Finding> findings = analysis::analyse(whole, {true}).findings;
  ASSERT_EQ(findings.size(), 1U);
  EXPECT_EQ(findings[0].message, "Staff can learn 'secret' by conflicting with the read of 'visits' in this call");
  EXPECT_EQ(findings[0].range.file, "/caller.cpp");
  EXPECT_EQ(findings[0].range.line, 7U);
  EXPECT_EQ(findings[0].flow.back().range.file, "/callee.cpp");
}

TEST(Program, LinkingKeepsOneCopyOfADefinition) {
  EXPECT_EQ(link({called_file(), called_file()}).functions.size(), 1U);
}

TEST(Program, EveryTruncationIsRefused) {
  const std::string bytes = serialise(calling_file());
  EXPECT_EQ(serialise(deserialise(bytes)), bytes);
  for (std::size_t length = 0; length < bytes.size(); ++length) EXPECT_NE(refusal(bytes.substr(0, length)), "");
}

TEST(Program, ARefusalNamesItsCause) {
  std::string newer = serialise(calling_file());
  newer[std::string("sluice-ir").size()] = 2;
  EXPECT_EQ(refusal(newer), "the program has format version 2, and this release reads 1");
  Program dangling = calling_file();
  dangling.functions[0].blocks[0].successors[0] = 99;
  EXPECT_EQ(refusal(serialise(dangling)), "malformed program: block out of range");
}

}  // namespace
}  // namespace sluice::ir
