// The options of `swivel trace`.
#pragma once

#include <limits>

#include "tools/cli/options.hpp"
#include "tools/cli/trace/trace.hpp"

namespace swivel::command {

inline void addTraceSubjects(CLI::App& command, trace::Options& options, std::string& instance) {
  CLI::Option* pixel =
      command.add_option("--pixel", options.pixel, "The pixel, counted from the top left of the upright picture")
          ->type_name("X,Y")
          ->check(asSetting("SWIVEL_TRACE_PIXEL"));
  command.add_flag("--native", options.native, "Count it in the image's memory instead")->needs(pixel);
  const CLI::Validator index = CLI::Range(0, std::numeric_limits<int>::max()).description("");
  CLI::Option* vertex =
      command.add_option("--vertex", options.vertex, "Trace the vertex with this VertexIndex instead")
          ->type_name("N")
          ->check(index)
          ->check(asSetting("SWIVEL_TRACE_VERTEX"))
          ->excludes(pixel);
  command.add_option("--instance", instance, "Its InstanceIndex (default: each draw's first)")
      ->type_name("N")
      ->check(index)
      ->check(asSetting("SWIVEL_TRACE_VERTEX"))
      ->needs(vertex);
  CLI::Option* invocation =
      command.add_option("--invocation", options.invocation, "Trace the invocation with this global id instead")
          ->type_name("X[,Y[,Z]]")
          ->check(asSetting("SWIVEL_TRACE_INVOCATION"))
          ->excludes(pixel, vertex);
  command.add_option("--stage", options.stage, "Its stage: compute (the default), task or mesh")
      ->type_name("STAGE")
      ->check(asSetting("SWIVEL_TRACE_STAGE"))
      ->needs(invocation);
  command
      .add_option("--task-group", options.taskGroup,
                  "The task workgroup that emits a mesh invocation (default: each draw's first that does)")
      ->type_name("X[,Y[,Z]]")
      ->check(asSetting("SWIVEL_TRACE_TASK_GROUP"));
  command
      .add_option("--command,--pass", options.commands,
                  "Only these render passes or dispatches, by their numbers in a dump")
      ->type_name("N[-M]")
      ->check(asSetting("SWIVEL_TRACE_PASSES"));
  command.add_option("--draw", options.draws, "Follow only these draws' shaders step by step")
      ->type_name("N[-M]")
      ->check(asSetting("SWIVEL_TRACE_DRAWS"));
  command.add_option("--repeats", options.repeats, "How often one instruction of a loop is shown (default: 256)")
      ->type_name("N")
      ->check(asSetting("SWIVEL_TRACE_REPEATS"));
}

inline void addTrace(CLI::App& app, int& status) {
  const auto options = std::make_shared<trace::Options>();
  const auto instance = std::make_shared<std::string>();
  CLI::App& command =
      *app.add_subcommand("trace", "Run an application on Swivel, and explain one pixel, vertex or shader invocation");
  addTraceSubjects(command, *options, *instance);
  command.add_option("--orientation", options->launch.orientation, "How the panel is held: 0, 90, 180 or 270")
      ->type_name("DEGREES")
      ->check(asSetting("SWIVEL_ORIENTATION"));
  addOrientationChanges(command, options->launch, "Rotate the panel at these frames");
  const CLI::Option* limit =
      command
          .add_option("--limit", options->launch.limit,
                      "Frames to trace; 0 is all (default: 1, or all with --command, or --draw without --pixel)")
          ->check(asSetting("SWIVEL_FRAME_LIMIT"));
  addLaunchOptions(command, options->launch);
  command.get_option("APP")->required(false);
  const std::vector<CLI::Option*> ofRuns = command.get_options();

  command.add_option("--from", options->savedTrace, "Show a saved trace instead")->type_name("FILE");
  command.add_flag_callback(
      "--brief", [options] { options->style.steps = false; }, "Leave the shaders' steps out of the text");
  command.add_flag("--bits", options->style.bits, "Show the bits of each step's value too");
  command.add_flag("--json", options->json, "Write JSON rather than text");
  command.add_option("-o,--output", options->output, "Write to this file")->type_name("FILE");
  command.footer(
      "The exit status is 0, or 1 if the application failed, or 2 if nothing could be traced.\n"
      "Example: swivel trace --pixel 250,250 -- vkcube");
  command.callback([options, instance, limit, ofRuns, &status] {
    for (const CLI::Option* option : ofRuns) {
      if (!options->savedTrace.empty() && option->count() != 0) throw CLI::ExcludesError("--from", option->get_name());
    }
    if (options->savedTrace.empty() && (options->pixel + options->vertex + options->invocation).empty())
      throw CLI::RequiredError("--vertex N, --invocation X,Y,Z or --pixel X,Y");
    if (options->savedTrace.empty() && options->launch.command.empty()) throw CLI::RequiredError("APP");
    if (!instance->empty()) options->vertex += "," + *instance;
    const bool isInDraw = !options->vertex.empty() || options->stage == "task" || options->stage == "mesh";
    if (!options->invocation.empty() && !options->draws.empty() && !isInDraw)
      throw CLI::RequiresError("--draw with --invocation", "--stage task or --stage mesh");
    if (!options->taskGroup.empty() && options->stage != "mesh")
      throw CLI::RequiresError("--task-group", "--stage mesh");
    const bool endsByItself = !options->commands.empty() || (isInDraw && !options->draws.empty());
    if (limit->count() == 0 && !endsByItself) options->launch.limit = 1;
    status = trace::run(*options);
  });
}

}  // namespace swivel::command
