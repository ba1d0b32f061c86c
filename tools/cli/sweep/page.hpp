// What a sweep's runs look like in the HTML report.
#pragma once

#include "tools/cli/sweep/judgement.hpp"
#include "tools/lib/reports/page.hpp"

namespace swivel::sweep {

// One frame beside its upright twin. The files are read when the page is written.
reports::PageOutput outputOf(const std::string& name, const FramePair& frame, const Strictness& strictness);

}  // namespace swivel::sweep
