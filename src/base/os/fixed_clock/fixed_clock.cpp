// Preloaded by --fixed-clock, to make an application that animates by the time draw the same frames on every run.
// Its clocks start at a fixed date and move a sixtieth of a second with each presented frame. A thread's own clock
// also moves while it sleeps or spins, so that loops which wait for a time still end.

// The checked forms of poll() and ppoll() are inline definitions.
#undef _FORTIFY_SOURCE

#include <dlfcn.h>
#include <linux/futex.h>
#include <poll.h>
#include <pthread.h>
#include <semaphore.h>
#include <sys/epoll.h>
#include <sys/select.h>
#include <sys/syscall.h>
#include <sys/time.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <cerrno>
#include <cstdarg>
#include <cstdint>
#include <ctime>

#define SWIVEL_REAL(name)                                                                \
  [] {                                                                                   \
    static const auto real = reinterpret_cast<decltype(&name)>(dlsym(RTLD_NEXT, #name)); \
    return real;                                                                         \
  }()

namespace {

using Nanoseconds = int64_t;

constexpr Nanoseconds kSecond = 1'000'000'000;
constexpr Nanoseconds kMillisecond = 1'000'000;
constexpr Nanoseconds kFrameTime = kSecond / 60;
constexpr Nanoseconds kMonotonicStart = 1000 * kSecond;
// 1 January 2025.
constexpr Nanoseconds kCalendarStart = 1'735'689'600 * kSecond;
// Far enough for "never", and near enough that sums do not overflow.
constexpr time_t kLatestSecond = 4'000'000'000;
// A thread that reads the same time this often is waiting for it to change.
constexpr int kReadsUntilSpinning = 10'000;
constexpr Nanoseconds kSpinStep = 100'000;

std::atomic<Nanoseconds> frameClock = 0;
thread_local Nanoseconds threadClock = 0;
thread_local int unchangedReads = 0;

void advanceThreadTo(Nanoseconds time) {
  if (time <= threadClock) return;
  threadClock = time;
  unchangedReads = 0;
}

Nanoseconds elapsed() {
  advanceThreadTo(frameClock);
  if (unchangedReads < kReadsUntilSpinning) {
    ++unchangedReads;
  } else {
    threadClock += kSpinStep;
  }
  return threadClock;
}

Nanoseconds toNanoseconds(const timespec& time) {
  return std::min(time.tv_sec, kLatestSecond) * kSecond + time.tv_nsec;
}
timespec toTimespec(Nanoseconds time) { return {time / kSecond, time % kSecond}; }

bool isCalendar(clockid_t clock) { return clock == CLOCK_REALTIME || clock == CLOCK_REALTIME_COARSE; }
bool isMonotonic(clockid_t clock) {
  return clock == CLOCK_MONOTONIC || clock == CLOCK_MONOTONIC_RAW || clock == CLOCK_MONOTONIC_COARSE ||
         clock == CLOCK_BOOTTIME;
}

// Calls wait() with the real monotonic time that is as far off as `deadline`. It returns whether it timed out.
// The two clocks start so far apart that the deadline itself shows which one it is on.
void waitUntil(const timespec& deadline, const auto& wait) {
  const Nanoseconds value = toNanoseconds(deadline);
  const Nanoseconds target = value - (value > kCalendarStart / 2 ? kCalendarStart : kMonotonicStart);
  timespec now{};
  SWIVEL_REAL(clock_gettime)(CLOCK_MONOTONIC, &now);
  if (wait(toTimespec(toNanoseconds(now) + std::max<Nanoseconds>(target - elapsed(), 0)))) advanceThreadTo(target);
}

// Gives the result of wait(), which is 0 if all of `duration` has passed. A wait without an end has no duration.
auto waitFor(Nanoseconds duration, const auto& wait) {
  if (duration <= 0) return wait();
  const Nanoseconds end = elapsed() + duration;
  const auto result = wait();
  if (result == 0) advanceThreadTo(end);
  return result;
}

Nanoseconds durationOf(const timespec* timeout) { return timeout ? toNanoseconds(*timeout) : 0; }

using SystemArguments = std::array<long, 6>;

long realSystemCall(long number, const SystemArguments& given) {
  // No guard initialises it, since a guard may wait with syscall().
  static std::atomic<decltype(&syscall)> real;
  if (!real) real = reinterpret_cast<decltype(&syscall)>(dlsym(RTLD_NEXT, "syscall"));
  return real.load()(number, given[0], given[1], given[2], given[3], given[4], given[5]);
}

}  // namespace

extern "C" {

// The driver calls this on the thread that presents.
void swivelAdvanceFixedClock() { frameClock = std::max(frameClock + kFrameTime, threadClock); }

int clock_gettime(clockid_t clock, timespec* time) noexcept {
  if (!isCalendar(clock) && !isMonotonic(clock)) return SWIVEL_REAL(clock_gettime)(clock, time);
  *time = toTimespec((isCalendar(clock) ? kCalendarStart : kMonotonicStart) + elapsed());
  return 0;
}

int gettimeofday(timeval* time, void*) noexcept {
  const timespec now = toTimespec(kCalendarStart + elapsed());
  *time = {now.tv_sec, now.tv_nsec / 1000};
  return 0;
}

time_t time(time_t* result) noexcept {
  const time_t now = (kCalendarStart + elapsed()) / kSecond;
  if (result) *result = now;
  return now;
}

int clock_nanosleep(clockid_t clock, int flags, const timespec* time, timespec* remaining) {
  if (!(flags & TIMER_ABSTIME)) {
    return waitFor(durationOf(time), [&] { return SWIVEL_REAL(clock_nanosleep)(clock, flags, time, remaining); });
  }
  int error = 0;
  waitUntil(*time, [&](const timespec& real) {
    error = SWIVEL_REAL(clock_nanosleep)(CLOCK_MONOTONIC, flags, &real, nullptr);
    return error == 0;
  });
  return error;
}

int nanosleep(const timespec* duration, timespec* remaining) {
  const int error = clock_nanosleep(CLOCK_MONOTONIC, 0, duration, remaining);
  if (error != 0) errno = error;
  return error == 0 ? 0 : -1;
}

int usleep(useconds_t microseconds) {
  const timespec duration = toTimespec(Nanoseconds{microseconds} * 1000);
  return nanosleep(&duration, nullptr);
}

unsigned sleep(unsigned seconds) {
  return waitFor(seconds * kSecond, [&] { return SWIVEL_REAL(sleep)(seconds); });
}

// Event loops wait for their timers in these five.

int poll(pollfd* files, nfds_t count, int milliseconds) {
  return waitFor(milliseconds * kMillisecond, [&] { return SWIVEL_REAL(poll)(files, count, milliseconds); });
}

int ppoll(pollfd* files, nfds_t count, const timespec* timeout, const sigset_t* signals) {
  return waitFor(durationOf(timeout), [&] { return SWIVEL_REAL(ppoll)(files, count, timeout, signals); });
}

int epoll_wait(int queue, epoll_event* events, int count, int milliseconds) {
  return waitFor(milliseconds * kMillisecond,
                 [&] { return SWIVEL_REAL(epoll_wait)(queue, events, count, milliseconds); });
}

int select(int count, fd_set* reading, fd_set* writing, fd_set* failing, timeval* timeout) {
  const Nanoseconds duration = timeout ? toNanoseconds({timeout->tv_sec, timeout->tv_usec * 1000}) : 0;
  return waitFor(duration, [&] { return SWIVEL_REAL(select)(count, reading, writing, failing, timeout); });
}

int pselect(int count, fd_set* reading, fd_set* writing, fd_set* failing, const timespec* timeout,
            const sigset_t* signals) {
  return waitFor(durationOf(timeout),
                 [&] { return SWIVEL_REAL(pselect)(count, reading, writing, failing, timeout, signals); });
}

int pthread_cond_clockwait(pthread_cond_t* condition, pthread_mutex_t* mutex, clockid_t, const timespec* deadline) {
  int error = 0;
  waitUntil(*deadline, [&](const timespec& real) {
    error = SWIVEL_REAL(pthread_cond_clockwait)(condition, mutex, CLOCK_MONOTONIC, &real);
    return error == ETIMEDOUT;
  });
  return error;
}

int pthread_cond_timedwait(pthread_cond_t* condition, pthread_mutex_t* mutex, const timespec* deadline) {
  return pthread_cond_clockwait(condition, mutex, CLOCK_REALTIME, deadline);
}

int sem_clockwait(sem_t* semaphore, clockid_t, const timespec* deadline) {
  int result = 0;
  waitUntil(*deadline, [&](const timespec& real) {
    result = SWIVEL_REAL(sem_clockwait)(semaphore, CLOCK_MONOTONIC, &real);
    return result != 0 && errno == ETIMEDOUT;
  });
  return result;
}

int sem_timedwait(sem_t* semaphore, const timespec* deadline) {
  return sem_clockwait(semaphore, CLOCK_REALTIME, deadline);
}

// std::future and Rust's standard library give their deadlines straight to a futex.
long syscall(long number, ...) noexcept {
  SystemArguments arguments{};
  va_list list;
  va_start(list, number);
  for (long& argument : arguments) argument = va_arg(list, long);
  va_end(list);
  long& operation = arguments[1];
  long& deadline = arguments[3];
  if (number != SYS_futex || (int(operation) & FUTEX_CMD_MASK) != FUTEX_WAIT_BITSET || deadline == 0) {
    return realSystemCall(number, arguments);
  }
  long result = 0;
  operation &= ~FUTEX_CLOCK_REALTIME;
  waitUntil(*reinterpret_cast<const timespec*>(deadline), [&](const timespec& real) {
    deadline = reinterpret_cast<long>(&real);
    result = realSystemCall(number, arguments);
    return result != 0 && errno == ETIMEDOUT;
  });
  return result;
}

}  // extern "C"
