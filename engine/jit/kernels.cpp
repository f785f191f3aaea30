#include "engine/jit/kernels.hpp"

#include "engine/jit/compiler.hpp"

namespace dyncheck {

void* LazyCode::compile() {
  const std::scoped_lock lock(compiling_);
  if (!owner_) {
    MachineCode code = compile_request(request_);
    owner_ = std::move(code.owner);
    address_.store(code.address, std::memory_order_release);
  }
  return address_;
}

LaneKernel::LaneKernel(ExprSpan slots, ExprSpan targets, ExprSpan values, std::optional<Expr> flag,
                       Logarithms logarithms) {
  std::unordered_map<std::uint32_t, std::size_t> positions;
  for (std::size_t i = 0; i < slots.size(); ++i) positions.emplace(slots[i].id(), i);
  std::vector<std::size_t> target_slots;
  for (const Expr target : targets) target_slots.push_back(positions.at(target.id()));
  Exprs outputs(values.begin(), values.end());
  if (flag) outputs.push_back(*flag);
  code_ =
      std::make_shared<LazyCode>(CodeRequest{Program(slots, outputs), target_slots, 0, logarithms});
}

ScalarKernel::ScalarKernel(ExprSpan first, ExprSpan second, ExprSpan outputs)
    : code_(std::make_shared<LazyCode>(
          CodeRequest{Program(concatenate({first, second}), outputs), {}, first.size()})) {}

}  // namespace dyncheck
