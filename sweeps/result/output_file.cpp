#include "sweeps/result/output_file.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>

#include <cerrno>
#include <system_error>
#include <utility>

#include "engine/source.hpp"

namespace dyncheck {

OutputFile::OutputFile(std::filesystem::path target, bool replace)
    : shown_(std::move(target)), replace_(replace) {
  if (shown_.empty()) throw InputError({"--output"}, "the file name is empty");
  std::error_code error;
  target_ = std::filesystem::weakly_canonical(shown_, error);
  if (error) refuse("cannot be written: " + error.message());
  check_target();
  create_draft();
}

OutputFile::~OutputFile() {
  std::error_code ignored;
  if (!keep_draft_) std::filesystem::remove(draft_, ignored);
}

void OutputFile::commit() {
  keep_draft_ = true;
  if (!replace_ && std::filesystem::exists(target_)) {
    refuse(fmt::format("appeared during the run; the new result is in {}", draft_.string()));
  }
  std::filesystem::rename(draft_, target_);
}

void OutputFile::refuse(const std::string& problem) const {
  throw InputError({shown_.string()}, problem);
}

void OutputFile::check_target() const {
  std::error_code ignored;
  const auto status = std::filesystem::status(target_, ignored);
  if (std::filesystem::is_directory(status) || !target_.has_filename()) {
    refuse("is a folder; give the name of a file");
  }
  if (!std::filesystem::exists(status)) return;
  if (!std::filesystem::is_regular_file(status)) refuse("is not a regular file");
  if (!replace_) refuse("already exists; add --force to replace it");
  if (access(target_.c_str(), W_OK) != 0) {
    refuse("cannot be written: " + std::generic_category().message(errno));
  }
}

// Each run takes a name of its own, so two runs on one target never share a draft.
void OutputFile::create_draft() {
  for (int attempt = 1;; ++attempt) {
    draft_ = fmt::format("{}.{}.partial", target_.string(), attempt);
    const int descriptor = open(draft_.c_str(), O_WRONLY | O_CREAT | O_EXCL, 0666);
    if (descriptor >= 0) {
      close(descriptor);
      return;
    }
    if (errno != EEXIST) refuse("cannot be written: " + std::generic_category().message(errno));
  }
}

}  // namespace dyncheck
