#pragma once

// The part of HDF5's C interface that result files need. Objects release their handles, and
// HDF5's error stack becomes an exception. HDF5 is not thread-safe: one caller at a time.

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <span>
#include <stdexcept>
#include <string>
#include <vector>

namespace dyncheck::hdf5 {

class WriteError : public std::runtime_error {
 public:
  explicit WriteError(const std::string& cause)
      : std::runtime_error("cannot write the result file: " + cause) {}
};

enum class Type { uint8, int32, int64, float64 };

[[nodiscard]] std::size_t size_of(Type type);

using Sizes = std::vector<std::size_t>;

class Handle {
 public:
  using Closer = int (*)(std::int64_t);

  // Throws if `id` reports a failure.
  Handle(std::int64_t id, Closer closer);
  Handle(Handle&& other) noexcept;
  Handle& operator=(Handle&& other) noexcept;
  Handle(const Handle&) = delete;
  Handle& operator=(const Handle&) = delete;
  ~Handle();

  [[nodiscard]] std::int64_t id() const { return id_; }

  // Unlike the destructor, this reports data that could not be written.
  void close();

 private:
  std::int64_t id_;
  Closer closer_;
};

// Keeps HDF5 from printing errors and from closing files at exit. Each thread calls it first.
void prepare_library();

[[nodiscard]] Handle create_file(const std::filesystem::path& path);

// A dataset in chunks, under the standard deflate filter. What is never written reads as 255 for
// bytes, -1 for other integers and NaN for reals.
struct ChunkedShape {
  Sizes sizes;
  Sizes chunk;
  std::vector<bool> extendible;
};
[[nodiscard]] Handle create_chunked(const Handle& file, const std::string& name, Type type,
                                    const ChunkedShape& shape, bool shuffled);
void extend(const Handle& dataset, const Sizes& sizes);

// `bytes` have been through the dataset's filters already.
void write_chunk(const Handle& dataset, const Sizes& offset, std::span<const std::byte> bytes);

// A dataset without dimensions can have neither chunks nor filters.
[[nodiscard]] Handle create_scalar(const Handle& file, const std::string& name, Type type);
void write_scalar(const Handle& dataset, Type type, std::span<const std::byte> bytes);

Handle write_list(const Handle& file, const std::string& name, std::span<const double> values);
Handle write_list(const Handle& file, const std::string& name,
                  std::span<const std::int64_t> values);
Handle write_list(const Handle& file, const std::string& name, std::span<const std::string> values);

void set_attribute(const Handle& object, const char* name, const std::string& text);
void set_attribute(const Handle& object, const char* name, std::int32_t value);
void set_attribute(const Handle& object, const char* name, std::span<const std::uint8_t> values);

void make_scale(const Handle& dataset, const std::string& name);
void attach_scale(const Handle& dataset, std::size_t dimension, const Handle& scale);

}  // namespace dyncheck::hdf5
