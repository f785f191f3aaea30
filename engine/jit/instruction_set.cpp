#include "engine/jit/instruction_set.hpp"

#include <dlfcn.h>
#include <fmt/format.h>

#include <cstdlib>
#include <map>

#include "engine/source.hpp"

// SLEEF's header declares only the vector routines that the compiler's flags allow.
extern "C" double Sleef_exp_u10(double);  // NOLINT(readability-identifier-naming)

namespace dyncheck {
namespace {

// Widest first. Features are named one by one, as LLVM may be older than the CPU.
std::vector<InstructionSet> supported_sets() {
  std::vector<InstructionSet> sets;
#if defined(__x86_64__)
  if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
      __builtin_cpu_supports("avx512vl")) {
    sets.push_back({"avx512f", 8, {"+avx512f", "+avx512dq", "+avx512vl"}});
  }
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
    sets.push_back({"avx2", 4, {"+avx2", "+fma"}});
  }
  sets.push_back({"sse2", 2, {"+sse2"}});
#elif defined(__aarch64__)
  sets.push_back({"advsimd", 2, {"+neon"}});
#else
#error "dyncheck's kernels need x86-64 or AArch64"
#endif
  return sets;
}

InstructionSet choose_instruction_set() {
  const std::vector<InstructionSet> sets = supported_sets();
  const char* const wanted = std::getenv("DYNCHECK_ISA");
  if (wanted == nullptr || *wanted == '\0') return sets.front();
  std::vector<std::string> names;
  for (const InstructionSet& set : sets) {
    if (set.name == wanted || set.name == std::string(wanted) + "f") return set;
    names.push_back(set.name);
  }
  throw InputError({"DYNCHECK_ISA"},
                   fmt::format("this CPU offers {}, not '{}'", fmt::join(names, ", "), wanted));
}

}  // namespace

const InstructionSet& instruction_set() {
  static const InstructionSet chosen = choose_instruction_set();
  return chosen;
}

void* elementary_function(Op op, bool vector, Logarithms logarithms) {
  // clang-format off
  static const std::map<Op, std::string> names{
      {Op::pow, "pow"}, {Op::exp, "exp"}, {Op::expm1, "expm1"}, {Op::log, "log"},
      {Op::log1p, "log1p"}, {Op::log10, "log10"}, {Op::sin, "sin"}, {Op::cos, "cos"},
      {Op::tan, "tan"}, {Op::atan, "atan"}, {Op::sinh, "sinh"}, {Op::cosh, "cosh"},
      {Op::tanh, "tanh"}};
  // clang-format on
  // One use of SLEEF by name keeps the linker from dropping the library.
  [[maybe_unused]] static const double linked = Sleef_exp_u10(0);

  const InstructionSet& set = instruction_set();
  const int error = op == Op::log && logarithms == Logarithms::rough ? 35 : 10;
  const std::string name =
      vector ? fmt::format("Sleef_{}d{}_u{}{}", names.at(op), set.width, error, set.name)
             : names.at(op);
  void* const address = dlsym(RTLD_DEFAULT, name.c_str());
  if (address == nullptr) throw std::runtime_error("cannot find the function " + name);
  return address;
}

}  // namespace dyncheck
