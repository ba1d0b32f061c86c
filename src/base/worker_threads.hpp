// The threads of the worker pool: a oneTBB arena, within the process's limits.
#pragma once

namespace swivel {

// Starts them, if nothing has, and gives their number. It is 0 while another caller is starting them, in a child of
// fork(), and if the process began to exit before they were needed.
int workerThreads() noexcept;

// Has one of them call `function`, some time. False if that is impossible.
bool callOnWorkerThread(void (*function)()) noexcept;

}  // namespace swivel
