#pragma once

// A file that is written beside its target and renamed when whole, so that a failed run loses
// nothing and a program reading the old file is not disturbed.

#include <filesystem>

namespace dyncheck {

class OutputFile {
 public:
  // Throws InputError if the target cannot be written, or exists and may not be replaced.
  OutputFile(std::filesystem::path target, bool replace);
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;
  // Removes the draft, unless commit() was called.
  ~OutputFile();

  [[nodiscard]] const std::filesystem::path& draft() const { return draft_; }

  void commit();

 private:
  [[noreturn]] void refuse(const std::string& problem) const;
  void check_target() const;
  void create_draft();

  std::filesystem::path shown_;   // As the user wrote it.
  std::filesystem::path target_;  // With links followed.
  std::filesystem::path draft_;
  bool replace_;
  bool keep_draft_ = false;
};

}  // namespace dyncheck
