#pragma once

// The little of MPI that a sweep needs. Any thread may call these, but only one at a time.
// If a message cannot be delivered, MPI ends every rank.

#include <cstddef>
#include <optional>
#include <span>
#include <vector>

namespace dyncheck::mpi {

enum class Subject {
  greeting,   // To rank 0, once: the version and the command line.
  job,        // From rank 0: a number of threads, then a study.
  plan,       // To rank 0: the outline of the plan made from that study.
  request,    // To rank 0: a thread wants a tile.
  tile,       // The answer: its number, or nothing if there is none. To rank 0: a finished tile.
  failure,    // To rank 0: an error's text.
  finished,   // To rank 0: the last message about a job.
  dismissal,  // From rank 0: there are no more jobs.
};

struct Message {
  int sender;
  Subject subject;
  std::vector<std::byte> bytes;
};

// False, having done nothing, in a build without MPI.
[[nodiscard]] bool start();
void stop();

// Rank 0 of 1, unless MPI has been started.
[[nodiscard]] int rank();
[[nodiscard]] int ranks();

void send(int receiver, Subject subject, std::span<const std::byte> bytes = {});
// From any rank, unless one is named. It sleeps while it waits, and so leaves its core to others.
[[nodiscard]] Message receive(std::optional<int> sender = std::nullopt);

}  // namespace dyncheck::mpi
