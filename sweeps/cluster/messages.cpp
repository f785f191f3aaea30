// The only file that sees MPI.

#include "sweeps/cluster/messages.hpp"

#include <stdexcept>

#ifdef DYNCHECK_MPI
#include <mpi.h>

#include <algorithm>
#include <chrono>
#include <thread>
#include <utility>
#endif

namespace dyncheck::mpi {

#ifdef DYNCHECK_MPI

namespace {

constexpr std::chrono::microseconds shortest_pause(10);
constexpr std::chrono::microseconds longest_pause(1000);

bool started() {
  int flag = 0;
  MPI_Initialized(&flag);
  return flag != 0;
}

// MPI's own blocking calls would spin, on a core that has tiles to compute.
MPI_Status await_message(int sender) {
  for (auto pause = shortest_pause;; pause = std::min(2 * pause, longest_pause)) {
    // A probe that finds nothing fetches what has arrived, for the next one to find.
    for (int probe = 0; probe < 2; ++probe) {
      int arrived = 0;
      MPI_Status status;
      MPI_Iprobe(sender, MPI_ANY_TAG, MPI_COMM_WORLD, &arrived, &status);
      if (arrived != 0) return status;
    }
    std::this_thread::sleep_for(pause);
  }
}

}  // namespace

bool start() {
  int provided = 0;
  MPI_Init_thread(nullptr, nullptr, MPI_THREAD_SERIALIZED, &provided);
  if (provided < MPI_THREAD_SERIALIZED) {
    throw std::runtime_error("this MPI library cannot be called from threads");
  }
  return true;
}

void stop() {
  if (started()) MPI_Finalize();
}

int rank() {
  int own = 0;
  if (started()) MPI_Comm_rank(MPI_COMM_WORLD, &own);
  return own;
}

int ranks() {
  int count = 1;
  if (started()) MPI_Comm_size(MPI_COMM_WORLD, &count);
  return count;
}

void send(int receiver, Subject subject, std::span<const std::byte> bytes) {
  if (!std::in_range<int>(bytes.size())) throw std::length_error("a message is too long for MPI");
  MPI_Send(bytes.data(), static_cast<int>(bytes.size()), MPI_BYTE, receiver,
           static_cast<int>(subject), MPI_COMM_WORLD);
}

Message receive(std::optional<int> sender) {
  const MPI_Status status = await_message(sender.value_or(MPI_ANY_SOURCE));
  int size = 0;
  MPI_Get_count(&status, MPI_BYTE, &size);
  std::vector<std::byte> bytes(static_cast<std::size_t>(size));
  MPI_Recv(bytes.data(), size, MPI_BYTE, status.MPI_SOURCE, status.MPI_TAG, MPI_COMM_WORLD,
           MPI_STATUS_IGNORE);
  return {status.MPI_SOURCE, static_cast<Subject>(status.MPI_TAG), std::move(bytes)};
}

#else

bool start() { return false; }
void stop() {}
int rank() { return 0; }
int ranks() { return 1; }
void send(int, Subject, std::span<const std::byte>) { throw std::logic_error("no other rank"); }
Message receive(std::optional<int>) { throw std::logic_error("no other rank"); }

#endif

}  // namespace dyncheck::mpi
