#include "sweeps/result/hdf5.hpp"

#include <hdf5.h>
#include <hdf5_hl.h>

#include <limits>
#include <stdexcept>
#include <type_traits>
#include <utility>

namespace dyncheck::hdf5 {
namespace {

static_assert(std::is_same_v<hid_t, std::int64_t> && std::is_same_v<herr_t, int>);

// The innermost entry of the error stack names the cause, such as a full disk.
[[noreturn]] void throw_error_stack() {
  std::string cause = "unknown error";
  const auto keep_first = [](unsigned depth, const H5E_error2_t* error, void* text) -> herr_t {
    if (depth == 0 && error->desc != nullptr) *static_cast<std::string*>(text) = error->desc;
    return 0;
  };
  H5Ewalk2(H5E_DEFAULT, H5E_WALK_UPWARD, keep_first, &cause);

  // A failed system call is described at length; the system's own words are enough.
  const std::string marker = "error message = '";
  if (const auto found = cause.find(marker); found != std::string::npos) {
    cause.erase(0, found + marker.size());
    cause = cause.substr(0, cause.find('\''));
  }
  throw WriteError(cause);
}

void check(herr_t status) {
  if (status < 0) throw_error_stack();
}

hid_t native_type(Type type) {
  if (type == Type::uint8) return H5T_NATIVE_UINT8;
  if (type == Type::int32) return H5T_NATIVE_INT32;
  return type == Type::int64 ? H5T_NATIVE_INT64 : H5T_NATIVE_DOUBLE;
}

Handle string_type() {
  Handle type(H5Tcopy(H5T_C_S1), H5Tclose);
  check(H5Tset_size(type.id(), H5T_VARIABLE));
  check(H5Tset_cset(type.id(), H5T_CSET_UTF8));
  return type;
}

std::vector<hsize_t> native_sizes(const Sizes& sizes) { return {sizes.begin(), sizes.end()}; }

Handle scalar_space() { return {H5Screate(H5S_SCALAR), H5Sclose}; }

Handle list_space(hsize_t size) { return {H5Screate_simple(1, &size, nullptr), H5Sclose}; }

Handle create_dataset(const Handle& file, const std::string& name, hid_t type, const Handle& space,
                      const Handle& options) {
  const Handle link(H5Pcreate(H5P_LINK_CREATE), H5Pclose);
  check(H5Pset_char_encoding(link.id(), H5T_CSET_UTF8));
  return {
      H5Dcreate2(file.id(), name.c_str(), type, space.id(), link.id(), options.id(), H5P_DEFAULT),
      H5Dclose};
}

Handle dataset_options() { return {H5Pcreate(H5P_DATASET_CREATE), H5Pclose}; }

void set_fill_value(const Handle& options, Type type) {
  const double real = std::numeric_limits<double>::quiet_NaN();
  const std::int64_t all_bits_set = -1;
  const void* value = type == Type::float64 ? static_cast<const void*>(&real) : &all_bits_set;
  check(H5Pset_fill_value(options.id(), native_type(type), value));
}

Handle write_raw_list(const Handle& file, const std::string& name, hid_t type, std::size_t size,
                      const void* values) {
  Handle dataset = create_dataset(file, name, type, list_space(size), dataset_options());
  check(H5Dwrite(dataset.id(), type, H5S_ALL, H5S_ALL, H5P_DEFAULT, values));
  return dataset;
}

void set_raw_attribute(const Handle& object, const char* name, hid_t type, const Handle& space,
                       const void* value) {
  if (H5Aexists(object.id(), name) > 0) check(H5Adelete(object.id(), name));
  const Handle attribute(H5Acreate2(object.id(), name, type, space.id(), H5P_DEFAULT, H5P_DEFAULT),
                         H5Aclose);
  check(H5Awrite(attribute.id(), type, value));
}

}  // namespace

std::size_t size_of(Type type) {
  if (type == Type::uint8) return 1;
  return type == Type::int32 ? 4 : 8;
}

Handle::Handle(std::int64_t id, Closer closer) : id_(id), closer_(closer) {
  if (id < 0) throw_error_stack();
}

Handle::Handle(Handle&& other) noexcept
    : id_(std::exchange(other.id_, -1)), closer_(other.closer_) {}

Handle& Handle::operator=(Handle&& other) noexcept {
  std::swap(id_, other.id_);
  std::swap(closer_, other.closer_);
  return *this;
}

Handle::~Handle() {
  if (id_ >= 0) closer_(id_);
}

void Handle::close() { check(closer_(std::exchange(id_, -1))); }

void prepare_library() {
  // HDF5's exit handler crashes on a file whose closing failed, as on a full disk.
  H5dont_atexit();
  H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
}

Handle create_file(const std::filesystem::path& path) {
  prepare_library();
  return {H5Fcreate(path.c_str(), H5F_ACC_TRUNC, H5P_DEFAULT, H5P_DEFAULT), H5Fclose};
}

Handle create_chunked(const Handle& file, const std::string& name, Type type,
                      const ChunkedShape& shape, bool shuffled) {
  const auto rank = static_cast<int>(shape.sizes.size());
  const std::vector<hsize_t> sizes = native_sizes(shape.sizes);
  std::vector<hsize_t> limits = sizes;
  for (std::size_t i = 0; i < limits.size(); ++i) {
    if (shape.extendible[i]) limits[i] = H5S_UNLIMITED;
  }
  const Handle options = dataset_options();
  set_fill_value(options, type);
  check(H5Pset_chunk(options.id(), rank, native_sizes(shape.chunk).data()));
  if (shuffled) check(H5Pset_shuffle(options.id()));
  check(H5Pset_deflate(options.id(), 1));
  const Handle space(H5Screate_simple(rank, sizes.data(), limits.data()), H5Sclose);
  return create_dataset(file, name, native_type(type), space, options);
}

void extend(const Handle& dataset, const Sizes& sizes) {
  check(H5Dset_extent(dataset.id(), native_sizes(sizes).data()));
}

void write_chunk(const Handle& dataset, const Sizes& offset, std::span<const std::byte> bytes) {
  check(H5Dwrite_chunk(dataset.id(), H5P_DEFAULT, 0, native_sizes(offset).data(), bytes.size(),
                       bytes.data()));
}

Handle create_scalar(const Handle& file, const std::string& name, Type type) {
  const Handle options = dataset_options();
  set_fill_value(options, type);
  return create_dataset(file, name, native_type(type), scalar_space(), options);
}

void write_scalar(const Handle& dataset, Type type, std::span<const std::byte> bytes) {
  check(H5Dwrite(dataset.id(), native_type(type), H5S_ALL, H5S_ALL, H5P_DEFAULT, bytes.data()));
}

Handle write_list(const Handle& file, const std::string& name, std::span<const double> values) {
  return write_raw_list(file, name, H5T_NATIVE_DOUBLE, values.size(), values.data());
}

Handle write_list(const Handle& file, const std::string& name,
                  std::span<const std::int64_t> values) {
  return write_raw_list(file, name, H5T_NATIVE_INT64, values.size(), values.data());
}

Handle write_list(const Handle& file, const std::string& name,
                  std::span<const std::string> values) {
  std::vector<const char*> texts;
  texts.reserve(values.size());
  for (const std::string& value : values) texts.push_back(value.c_str());
  return write_raw_list(file, name, string_type().id(), texts.size(), texts.data());
}

void set_attribute(const Handle& object, const char* name, const std::string& text) {
  const char* characters = text.c_str();
  set_raw_attribute(object, name, string_type().id(), scalar_space(), &characters);
}

void set_attribute(const Handle& object, const char* name, std::int32_t value) {
  set_raw_attribute(object, name, H5T_NATIVE_INT32, scalar_space(), &value);
}

void set_attribute(const Handle& object, const char* name, std::span<const std::uint8_t> values) {
  set_raw_attribute(object, name, H5T_NATIVE_UINT8, list_space(values.size()), values.data());
}

void make_scale(const Handle& dataset, const std::string& name) {
  check(H5DSset_scale(dataset.id(), name.c_str()));
}

void attach_scale(const Handle& dataset, std::size_t dimension, const Handle& scale) {
  check(H5DSattach_scale(dataset.id(), scale.id(), static_cast<unsigned>(dimension)));
}

}  // namespace dyncheck::hdf5
