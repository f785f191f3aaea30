// The only file that sees LLVM. The graph has shared and hoisted what it can, so the IR goes
// straight to code generation: optimisation passes would double the time and find nothing.

#include "engine/jit/compiler.hpp"

#include <llvm/Analysis/VectorUtils.h>
#include <llvm/Config/llvm-config.h>
#include <llvm/ExecutionEngine/Orc/LLJIT.h>
#include <llvm/IR/IRBuilder.h>
#include <llvm/IR/Module.h>
#include <llvm/Support/TargetSelect.h>

#include "engine/jit/instruction_set.hpp"

namespace dyncheck {
namespace {

constexpr const char* entry_name = "kernel";

// Past these sizes, compiling well takes longer than most sweeps would gain. Scheduling the 4,000
// stores of a 64 by 64 matrix takes seconds.
bool worth_optimising(const Program& program) {
  return program.instructions().size() <= 6000 && program.outputs().size() <= 500;
}

class Emitter {
 public:
  Emitter(const CodeRequest& request, llvm::Module& module)
      : request_(request), module_(module), ir_(module.getContext()) {}

  void emit() {
    if (request_.targets) {
      emit_lane_loop(*request_.targets);
    } else {
      emit_scalar_function();
    }
  }

 private:
  using Value = llvm::Value;
  using Loader = std::function<Value*(std::size_t input)>;

  static llvm::Type* pointer_to(llvm::Type* type) { return llvm::PointerType::getUnqual(type); }

  llvm::Function* begin_function(llvm::Type* result, llvm::ArrayRef<llvm::Type*> arguments) {
    auto* function = llvm::Function::Create(llvm::FunctionType::get(result, arguments, false),
                                            llvm::Function::ExternalLinkage, entry_name, module_);
    function->addFnAttr("prefer-vector-width", "512");
    function->addFnAttr("min-legal-vector-width", "512");
    function->addFnAttr(llvm::Attribute::NoUnwind);
    ir_.SetInsertPoint(llvm::BasicBlock::Create(module_.getContext(), "", function));
    return function;
  }

  llvm::BasicBlock* fall_through() {
    auto* block =
        llvm::BasicBlock::Create(module_.getContext(), "", ir_.GetInsertBlock()->getParent());
    ir_.CreateBr(block);
    ir_.SetInsertPoint(block);
    return block;
  }

  // do { body(i); i += stride; } while (i < end);
  void emit_loop(Value* end, int stride, const std::function<void(Value*)>& body) {
    llvm::BasicBlock* const before = ir_.GetInsertBlock();
    llvm::BasicBlock* const head = fall_through();
    llvm::PHINode* const counter = ir_.CreatePHI(ir_.getInt64Ty(), 2);
    counter->addIncoming(ir_.getInt64(0), before);
    body(counter);
    Value* const next = ir_.CreateAdd(counter, ir_.getInt64(stride));
    counter->addIncoming(next, ir_.GetInsertBlock());
    auto* after = llvm::BasicBlock::Create(module_.getContext(), "", head->getParent());
    ir_.CreateCondBr(ir_.CreateICmpSLT(next, end), head, after);
    ir_.SetInsertPoint(after);
  }

  Value* element(Value* base, std::size_t index) {
    return ir_.CreateBitCast(ir_.CreateConstInBoundsGEP1_64(ir_.getDoubleTy(), base, index),
                             pointer_to(number_));
  }

  void emit_scalar_function() {
    number_ = ir_.getDoubleTy();
    llvm::Type* const array = pointer_to(number_);
    llvm::Function* const function = begin_function(ir_.getVoidTy(), {array, array, array});
    const std::vector<Value*> results = emit_program([&](std::size_t input) {
      const bool first = input < request_.first_inputs;
      return ir_.CreateLoad(number_, element(function->getArg(first ? 0 : 1),
                                             first ? input : input - request_.first_inputs));
    });
    for (std::size_t i = 0; i < results.size(); ++i) {
      ir_.CreateStore(results[i], element(function->getArg(2), i));
    }
    ir_.CreateRetVoid();
  }

  // A step is a chain of dependent operations. Two registers at a time, and the lanes as the inner
  // loop, give the CPU independent work while it waits for one.
  void emit_lane_loop(const std::vector<std::size_t>& targets) {
    const int registers = request_.program.instructions().size() < 400 ? 2 : 1;
    width_ = registers * instruction_set().width;
    number_ = llvm::FixedVectorType::get(ir_.getDoubleTy(), width_);
    llvm::Type* const integer = ir_.getInt64Ty();
    llvm::Function* const function =
        begin_function(integer, {pointer_to(ir_.getDoubleTy()), integer, integer});
    Value* const mask = ir_.CreateAlloca(integer);
    ir_.CreateStore(ir_.getInt64(0), mask);
    const llvm::Align alignment(sizeof(double) * instruction_set().width);

    const auto one_group = [&](Value* lane) {
      Value* const base = ir_.CreateInBoundsGEP(ir_.getDoubleTy(), function->getArg(0), lane);
      const std::vector<Value*> results = emit_program([&](std::size_t slot) {
        return ir_.CreateAlignedLoad(number_, element(base, slot * lane_count), alignment);
      });
      for (std::size_t i = 0; i < targets.size(); ++i) {
        ir_.CreateAlignedStore(results[i], element(base, targets[i] * lane_count), alignment);
      }
      if (results.size() == targets.size()) return;
      Value* const flags = ir_.CreateFCmpUNE(results.back(), llvm::ConstantFP::get(number_, 0));
      Value* const bits = ir_.CreateZExt(ir_.CreateBitCast(flags, ir_.getIntNTy(width_)), integer);
      ir_.CreateStore(ir_.CreateOr(ir_.CreateLoad(integer, mask), ir_.CreateShl(bits, lane)), mask);
    };
    emit_loop(function->getArg(2), 1,
              [&](Value* /*repeat*/) { emit_loop(function->getArg(1), width_, one_group); });
    ir_.CreateRet(ir_.CreateLoad(integer, mask));
  }

  std::vector<Value*> emit_program(const Loader& load) {
    const auto& instructions = request_.program.instructions();
    std::vector<Value*> values(instructions.size());
    // Inputs are loaded where they are first used, which keeps registers free.
    const auto value_of = [&](std::uint32_t at) {
      if (values[at] == nullptr) values[at] = load(instructions[at].arguments[0]);
      return values[at];
    };
    for (std::size_t i = 0; i < instructions.size(); ++i) {
      const auto& [op, at, constant] = instructions[i];
      // Instruction selection takes more than linear time in the length of a block.
      if (i % 256 == 255) fall_through();
      if (op == Op::constant) values[i] = llvm::ConstantFP::get(number_, constant);
      std::vector<Value*> arguments;
      for (int k = 0; k < arity(op); ++k) arguments.push_back(value_of(at.at(k)));
      if (!arguments.empty()) values[i] = emit_operation(op, arguments);
    }
    std::vector<Value*> results;
    for (const std::uint32_t at : request_.program.outputs()) results.push_back(value_of(at));
    return results;
  }

  Value* emit_operation(Op op, const std::vector<Value*>& x) {
    // clang-format off
    switch (op) {
      case Op::add: return ir_.CreateFAdd(x[0], x[1]);
      case Op::sub: return ir_.CreateFSub(x[0], x[1]);
      case Op::mul: return ir_.CreateFMul(x[0], x[1]);
      case Op::div: return ir_.CreateFDiv(x[0], x[1]);
      case Op::neg: return ir_.CreateFNeg(x[0]);
      case Op::abs: return ir_.CreateUnaryIntrinsic(llvm::Intrinsic::fabs, x[0]);
      case Op::sqrt: return ir_.CreateUnaryIntrinsic(llvm::Intrinsic::sqrt, x[0]);
      case Op::min: return emit_extreme(ir_.CreateFCmpOLT(x[1], x[0]), x);
      case Op::max: return emit_extreme(ir_.CreateFCmpOLT(x[0], x[1]), x);
      case Op::if_less: return ir_.CreateSelect(ir_.CreateFCmpOLT(x[0], x[1]), x[2], x[3]);
      default: return emit_elementary(op, x);
    }
    // clang-format on
  }

  // NaN in either argument must come through, or an undefined step would go unnoticed.
  Value* emit_extreme(Value* second_wins, const std::vector<Value*>& x) {
    return ir_.CreateSelect(ir_.CreateOr(second_wins, ir_.CreateFCmpUNO(x[1], x[1])), x[1], x[0]);
  }

  Value* emit_call(void* address, const std::vector<Value*>& arguments) {
    llvm::Type* const type = arguments.front()->getType();
    auto* signature =
        llvm::FunctionType::get(type, std::vector<llvm::Type*>(arguments.size(), type), false);
    Value* const callee = ir_.CreateIntToPtr(
        ir_.getInt64(reinterpret_cast<std::uintptr_t>(address)), pointer_to(signature));
    return ir_.CreateCall(signature, callee, arguments);
  }

  Value* emit_elementary(Op op, const std::vector<Value*>& arguments) {
    void* const address = elementary_function(op, width_ > 1);
    const int native = instruction_set().width;
    if (width_ <= native) return emit_call(address, arguments);
    std::vector<Value*> halves;
    for (int first = 0; first < width_; first += native) {
      std::vector<Value*> parts;
      parts.reserve(arguments.size());
      for (Value* const argument : arguments) {
        parts.push_back(
            ir_.CreateShuffleVector(argument, llvm::createSequentialMask(first, native, 0)));
      }
      halves.push_back(emit_call(address, parts));
    }
    return llvm::concatenateVectors(ir_, halves);
  }

  const CodeRequest& request_;
  llvm::Module& module_;
  llvm::IRBuilder<> ir_;
  llvm::Type* number_ = nullptr;
  int width_ = 1;
};

template <typename T>
T or_throw(llvm::Expected<T> expected) {
  if (!expected) throw std::runtime_error("LLVM: " + llvm::toString(expected.takeError()));
  return std::move(*expected);
}

std::shared_ptr<llvm::orc::LLJIT> make_jit(bool optimise) {
  static std::once_flag initialised;
  std::call_once(initialised, [] {
    llvm::InitializeNativeTarget();
    llvm::InitializeNativeTargetAsmPrinter();
  });
#if LLVM_VERSION_MAJOR >= 18
  using Level = llvm::CodeGenOptLevel;
#else
  using Level = llvm::CodeGenOpt::Level;
#endif
  llvm::orc::JITTargetMachineBuilder machine{llvm::Triple(LLVM_HOST_TRIPLE)};
  machine.addFeatures(instruction_set().features);
  machine.setCodeGenOptLevel(optimise ? Level::Less : Level::None);
  machine.getOptions().AllowFPOpFusion = llvm::FPOpFusion::Strict;
  return or_throw(llvm::orc::LLJITBuilder()
                      .setJITTargetMachineBuilder(machine)
                      .setPlatformSetUp(llvm::orc::setUpInactivePlatform)
                      .create());
}

}  // namespace

MachineCode compile_request(const CodeRequest& request) {
  auto jit = make_jit(worth_optimising(request.program));
  auto context = std::make_unique<llvm::LLVMContext>();
  auto module = std::make_unique<llvm::Module>("dyncheck", *context);
  module->setDataLayout(jit->getDataLayout());
  Emitter(request, *module).emit();
  if (auto error = jit->addIRModule({std::move(module), std::move(context)})) {
    throw std::runtime_error("LLVM: " + llvm::toString(std::move(error)));
  }
  const auto symbol = or_throw(jit->lookup(entry_name));
#if LLVM_VERSION_MAJOR >= 15
  return {symbol.toPtr<void*>(), jit};
#else
  return {llvm::jitTargetAddressToPointer<void*>(symbol.getAddress()), jit};
#endif
}

}  // namespace dyncheck
