// GLPK keeps an environment for each thread, and aborts the process when one of its own assertions
// fails. The only way on from there is to free the environment, with every problem in it.
#pragma once

#include <functional>

struct glp_prob;

namespace fabplan::lp {

// `place` must stay where it is until the problem is deleted, on the same thread.
void CreateProblem(glp_prob** place);
void DeleteProblem(glp_prob** place);

// Runs a call into GLPK, and returns false if an assertion failed. Each of the thread's problems
// has then been built again in a new environment, with its basis and without its scaling. No object
// that `call` itself makes may have a destructor.
bool SurviveFailure(const std::function<void()>& call);

}  // namespace fabplan::lp
