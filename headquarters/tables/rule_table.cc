#include "headquarters/tables/rule_table.h"

#include <algorithm>
#include <array>
#include <iterator>
#include <set>
#include <tuple>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"

#include "common/base/display.h"
#include "common/model/party.h"
#include "common/sheets/limits.h"
#include "common/sheets/source.h"
#include "common/tables/field_tables.h"
#include "headquarters/model/rules.h"

namespace fabplan {
namespace {

const Schema kRulesTable{kHeadquarters,
                         "rules",
                         {{"rule"},
                          {"technology", Column::kName, true},
                          {"facility", Column::kName, true},
                          {"period", Column::kName, true},
                          {"value", Column::kAmount, true},
                          {.name = "project", .optional = true, .since = Edition::kRealFirms},
                          {.name = "tool_group", .optional = true, .since = Edition::kRealFirms}},
                         /*optional=*/true};

struct RuleForm {
  enum Field { kNo, kMay, kMust };
  enum Subject { kExpansions, kCertifications, kRoutes, kSpending, kTools };

  Rule::Kind kind;
  const char* name;
  Subject subject;
  Field technology;
  Field facility;
  Field period;
  Field value;
};

constexpr std::array<RuleForm, 11> kRuleForms = [] {
  using enum Rule::Kind;
  using enum RuleForm::Field;
  using enum RuleForm::Subject;
  return std::array<RuleForm, 11>{{
      {kForceExpansion, "force_expansion", kExpansions, kNo, kMay, kMay, kNo},
      {kForbidExpansion, "forbid_expansion", kExpansions, kNo, kMay, kMay, kNo},
      {kForceCertification, "force_certification", kCertifications, kMay, kMay, kMay, kNo},
      {kForbidCertification, "forbid_certification", kCertifications, kMay, kMay, kNo, kNo},
      {kEarliestCertification, "earliest_certification", kCertifications, kMay, kMay, kMust, kNo},
      {kMinStarts, "min_starts", kRoutes, kMay, kMay, kMay, kMust},
      {kMaxStarts, "max_starts", kRoutes, kMay, kMay, kMay, kMust},
      {kMaxCapital, "max_capital", kSpending, kNo, kNo, kMay, kMust},
      {kForceTools, "force_tools", kTools, kNo, kMay, kMay, kMay},
      {kForbidTools, "forbid_tools", kTools, kNo, kMay, kMay, kNo},
      {kMaxTools, "max_tools", kTools, kNo, kMay, kMay, kMust},
  }};
}();

const RuleForm* RuleFormOf(const Row& row) {
  const std::optional<std::string> name = row.Name("rule");
  if (!name) return nullptr;
  std::vector<std::string> known;
  for (const RuleForm& form : kRuleForms) {
    if (LooseKey(form.name) == LooseKey(*name)) return &form;
    known.emplace_back(form.name);
  }
  long budget = kSuggestionBudget;
  const std::string hint = DidYouMean(*name, known, budget);
  row.Fault("rule", "is not a rule" +
                        (hint.empty() ? "; the rules are " + absl::StrJoin(known, ", ") : hint));
  return nullptr;
}

// Whether there is a cell to read. One that is filled against the form, or wrongly empty, is a
// fault.
bool HasRuleField(const Row& row, const char* column, const RuleForm& form, RuleForm::Field field) {
  const bool blank = row.IsBlank(column);
  if (blank && field == RuleForm::kMust)
    row.Fault(column, absl::StrCat("is empty, and ", form.name, " needs it"));
  if (!blank && field == RuleForm::kNo)
    row.Fault(column, absl::StrCat("means nothing to ", form.name, "; leave it empty"));
  return !blank && field != RuleForm::kNo;
}

// What the rule should match and does not, or null.
const char* UnmatchedSubject(const Rule& rule, RuleForm::Subject subject, const Firm& firm,
                             const Options& offered) {
  const auto on_route = [&](const RouteTerms& route) { return Covers(rule, route); };
  const auto on_expansion = [&](const ExpansionOption& option) { return Covers(rule, option); };
  const auto on_certification = [&](const CertificationOption& option) {
    return on_route(firm.route[option.route]);
  };
  const auto on_tool = [&](const ToolOption& option) {
    return Covers(firm, rule, option.Order(0));
  };
  switch (subject) {
    case RuleForm::kTools:
      return std::ranges::any_of(offered.tools, on_tool) ? nullptr : "tool on offer";
    case RuleForm::kExpansions:
      return std::ranges::any_of(offered.expansions, on_expansion) ? nullptr : "expansion on offer";
    case RuleForm::kCertifications:
      return std::ranges::any_of(offered.certifications, on_certification)
                 ? nullptr
                 : "certification on offer";
    case RuleForm::kRoutes:
      return std::ranges::any_of(firm.route.values(), on_route) ? nullptr : "route";
    case RuleForm::kSpending:
      break;
  }
  return nullptr;
}

// Without a value, force_tools asks for one tool.
void ReadToolFields(const Row& row, const RuleForm& form, const FirmNames& names, Rule& rule) {
  const bool on_tools = form.subject == RuleForm::kTools;
  if (HasRuleField(row, "tool_group", form, on_tools ? RuleForm::kMay : RuleForm::kNo)) {
    if (const std::optional<int> k = row.Position("tool_group", names.tool_groups))
      rule.tool_group = names.tool_groups[*k];
  }
  if (!on_tools || form.value == RuleForm::kNo) return;
  rule.value =
      row.IsBlank("value") ? 1 : ReadQuantity(row, {"value", Quantity::kTools, ""}).value_or(0);
}

// A min_starts that is above a max_starts only by rounding is meant to be the same number.
void LevelStartLimits(std::vector<Rule>& rules) {
  std::set<double> maxima;
  for (const Rule& rule : rules) {
    if (rule.kind == Rule::Kind::kMaxStarts) maxima.insert(rule.value);
  }
  for (Rule& rule : rules) {
    const auto above = maxima.upper_bound(rule.value);
    if (rule.kind != Rule::Kind::kMinStarts || above == maxima.begin()) continue;
    if (const double most = *std::prev(above); !ExceedsBeyondRounding(rule.value, most))
      rule.value = most;
  }
}

}  // namespace

std::vector<Rule> ReadRules(TableSource& source, const Firm& firm, const FirmNames& names,
                            const Options& offered, Diagnostics& diagnostics) {
  // After a fault the offers are incomplete, and a sound rule might seem to match nothing.
  const bool offers_complete = diagnostics.fault_count() == 0;
  const auto rows = Rows::Read(source, kRulesTable, diagnostics, names.known());
  if (!rows) return {};
  if (rows->size() > limits::kRules) {
    rows->Fault(absl::StrCat("holds more than the limit of ", limits::kRules, " rules"));
    return {};
  }
  std::set<std::string> project_names;
  for (const ExpansionOption& option : offered.expansions) project_names.insert(option.project);
  project_names.erase("");
  const Names projects({project_names.begin(), project_names.end()},
                       "the projects of " + source.Label(kHeadquarters, "expansions"));
  std::vector<Rule> rules;
  for (const Row& row : *rows) {
    const int faults_before = diagnostics.fault_count();
    const RuleForm* form = RuleFormOf(row);
    if (form == nullptr) continue;
    Rule rule;
    rule.kind = form->kind;
    rule.place = ShowText(row.place());
    if (HasRuleField(row, "technology", *form, form->technology))
      rule.technology = names.technologies.Of(row);
    if (HasRuleField(row, "facility", *form, form->facility))
      rule.facility = names.facilities.Of(row);
    if (HasRuleField(row, "period", *form, form->period)) rule.period = names.periods.Of(row);
    if (HasRuleField(row, "value", *form, form->value))
      rule.value = row.Number("value").value_or(0);
    const auto project = form->subject == RuleForm::kExpansions ? RuleForm::kMay : RuleForm::kNo;
    if (HasRuleField(row, "project", *form, project) && offers_complete) {
      if (const std::optional<int> k = row.Position("project", projects))
        rule.project = projects[*k];
    }
    ReadToolFields(row, *form, names, rule);
    if (diagnostics.fault_count() > faults_before) continue;
    const char* unmatched = UnmatchedSubject(rule, form->subject, firm, offered);
    if (unmatched != nullptr && offers_complete)
      row.Fault("rule", absl::StrCat("matches no ", unmatched));
    rules.push_back(rule);
  }
  LevelStartLimits(rules);
  std::ranges::stable_sort(rules, {}, [](const Rule& rule) {
    return std::tie(rule.kind, rule.technology, rule.facility, rule.period, rule.value,
                    rule.project, rule.tool_group);
  });
  return rules;
}

bool HasSubject(const Rule& rule, const Firm& firm, const Options& offered) {
  const RuleForm& form = *std::ranges::find(kRuleForms, rule.kind, &RuleForm::kind);
  return UnmatchedSubject(rule, form.subject, firm, offered) == nullptr;
}

Table RuleTable(const Firm& firm, const std::vector<Rule>& rules) {
  Table table = kRulesTable.NewTable();
  for (const Rule& rule : rules) {
    const RuleForm& form = *std::ranges::find(kRuleForms, rule.kind, &RuleForm::kind);
    table.rows.push_back({form.name, rule.technology ? firm.technology_name[*rule.technology] : "",
                          rule.facility ? firm.facility_name[*rule.facility] : "",
                          rule.period ? firm.period_name[*rule.period] : "",
                          form.value == RuleForm::kNo ? Cell() : Cell(rule.value),
                          rule.project.value_or(""), rule.tool_group.value_or("")});
  }
  // The last two columns are left out unless a rule needs them.
  for (const auto& [name, field] :
       {std::pair("project", &Rule::project), std::pair("tool_group", &Rule::tool_group)}) {
    if (std::ranges::any_of(
            rules, [](const auto& cell) { return cell.has_value(); }, field))
      continue;
    const auto c = std::ranges::find(table.columns, name) - table.columns.begin();
    table.columns.erase(table.columns.begin() + c);
    for (std::vector<Cell>& row : table.rows) row.erase(row.begin() + c);
  }
  return table;
}

}  // namespace fabplan
