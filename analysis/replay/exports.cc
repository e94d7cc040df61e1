#include "analysis/replay/exports.h"

#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cmath>
#include <cstring>
#include <filesystem>
#include <fstream>
#include <iostream>

#include "absl/strings/str_cat.h"

#include "analysis/replay/log_tables.h"
#include "analysis/replay/manager_history.h"
#include "common/base/json.h"
#include "common/log/log_reader.h"
#include "common/protocol/wire.h"
#include "common/sheets/table.h"
#include "proto/disclosure.pb.h"

namespace fabplan {
namespace {

// For output too large to hold for WriteFile. It takes its name on Publish, or else goes.
class StreamedFile {
 public:
  explicit StreamedFile(const std::string& path)
      : path_(path), staging_(absl::StrCat(path, ".part", getpid())) {}
  ~StreamedFile() { std::remove(staging_.c_str()); }

  absl::Status Open(Overwrite overwrite) {
    std::error_code ignored;
    const auto existing = std::filesystem::symlink_status(path_, ignored);
    if (exists(existing) && (overwrite == Overwrite::kRefuse || !is_regular_file(existing))) {
      return absl::InvalidArgumentError(path_ + (is_regular_file(existing)
                                                     ? " already exists; --force replaces it"
                                                     : " exists and is not a regular file"));
    }
    std::filesystem::create_directories(std::filesystem::path(path_).parent_path(), ignored);
    stream_.open(staging_, std::ios::binary);
    return Health();
  }

  std::ostream& stream() { return stream_; }

  absl::Status Publish() {
    stream_.close();
    if (stream_ && std::rename(staging_.c_str(), path_.c_str()) != 0) {
      stream_.setstate(std::ios::failbit);
    }
    return Health();
  }

 private:
  absl::Status Health() const {
    if (stream_) return absl::OkStatus();
    return absl::UnavailableError(absl::StrCat("cannot write ", path_, ": ", strerror(errno)));
  }

  std::string path_;
  std::string staging_;
  std::ofstream stream_;
};

// Of a record, or 0 for one that belongs to no round.
int RoundOfRecord(const proto::Record& record, const proto::Message& message) {
  if (message.has_announcement()) return static_cast<int>(message.announcement().round());
  return message.has_bid() ? static_cast<int>(message.bid().round()) : record.standing().rounds();
}

std::string RecordAsJson(std::uint32_t number, const proto::Record& record,
                         const proto::Message& message) {
  std::string line = absl::StrCat(
      "{\"record\":", number, ",\"round\":", RoundOfRecord(record, message),
      ",\"seconds\":", std::isfinite(record.seconds()) ? FormatNumber(record.seconds()) : "null");
  if (const auto* entry = proto::Record::descriptor()->FindFieldByNumber(record.entry_case())) {
    absl::StrAppend(&line, ",\"kind\":\"", entry->name(), "\",\"", entry->name(),
                    "\":", ToCompactJson(record.GetReflection()->GetMessage(record, entry)));
  }
  if (record.has_traffic()) {
    absl::StrAppend(&line, ",\"bytes\":", record.message().size(),
                    ",\"message\":", ToCompactJson(message));
  }
  if (proto::Disclosure plain; message.has_disclosure() && !message.disclosure().sealed() &&
                               plain.ParseFromString(message.disclosure().content())) {
    absl::StrAppend(&line, ",\"disclosure\":", ToCompactJson(plain));
  }
  return line + "}\n";
}

absl::Status WriteJsonLines(const std::string& log_path, std::optional<int> round,
                            std::ostream& out) {
  ASSIGN_OR_RETURN(LogReader log, LogReader::Open(log_path));
  proto::Record record;
  proto::Message message;
  bool found = false;
  while (out) {
    ASSIGN_OR_RETURN(const bool more, log.Next(record));
    if (!more) break;
    if (!ParseQuietly(record.message(), message)) message.Clear();
    if (round && *round != RoundOfRecord(record, message)) continue;
    out << RecordAsJson(log.position().frames - 1, record, message);
    found = true;
  }
  if (round && !found && out) {
    return absl::InvalidArgumentError(
        absl::StrCat("--round is ", *round, ", and the log has no such round"));
  }
  return absl::OkStatus();
}

using RoundTable = Table (*)(const RunState*, const Round*);

// Writes the rows of each round that is asked for, as the log is read.
absl::StatusOr<History> StreamRounds(const std::string& log_path, RoundTable table_of,
                                     std::optional<int> only, std::ostream& out) {
  const std::string heading = ToCsv(table_of(nullptr, nullptr));
  out << heading;
  HistoryListeners listeners;
  listeners.on_round = [&](const RunState& state, const Round& round) {
    if (only.value_or(round.summary.round) == round.summary.round) {
      out << ToCsv(table_of(&state, &round)).substr(heading.size());
    }
    if (out) return absl::OkStatus();
    return absl::UnavailableError(absl::StrCat("cannot write the table: ", strerror(errno)));
  };
  return ReadAnyHistory(log_path, listeners);
}

}  // namespace

absl::Status ExportJsonLines(const std::string& log_path, const std::string& destination,
                             std::optional<int> round, Overwrite overwrite) {
  if (destination == "-") {
    RETURN_IF_ERROR(WriteJsonLines(log_path, round, std::cout));
    return std::cout.flush() ? absl::OkStatus()
                             : absl::UnavailableError("cannot write to standard output");
  }
  if (std::error_code ignored; std::filesystem::equivalent(log_path, destination, ignored)) {
    return absl::InvalidArgumentError(destination + " is the log itself");
  }
  StreamedFile file(destination);
  RETURN_IF_ERROR(file.Open(overwrite));
  RETURN_IF_ERROR(WriteJsonLines(log_path, round, file.stream()));
  return file.Publish();
}

absl::Status PrintTable(const std::string& log_path, const std::string& name,
                        std::optional<int> round) {
  for (const RoundTable table_of : {BidPricesTable, AnnouncementsTable, BidsTable}) {
    if (table_of(nullptr, nullptr).name != name) continue;
    ASSIGN_OR_RETURN(const History history, StreamRounds(log_path, table_of, round, std::cout));
    if (!round || std::ranges::count(history.rounds, *round, &RoundSummary::round) > 0) {
      return absl::OkStatus();
    }
    return absl::InvalidArgumentError(
        absl::StrCat("--round is ", *round, ", and the log has no such round"));
  }
  ASSIGN_OR_RETURN(const History history, ReadAnyHistory(log_path));
  for (const Table& table :
       {RoundsTable(history), PlanChangesTable(history), DisclosuresTable(history)}) {
    if (table.name != name) continue;
    if (round) return absl::InvalidArgumentError("--round does not apply to the table " + name);
    std::cout << ToCsv(table);
    return absl::OkStatus();
  }
  return absl::InvalidArgumentError(absl::StrCat("--table takes ", kLogTableNames));
}

absl::Status ExportCsv(const std::string& log_path, const std::string& folder,
                       Overwrite overwrite) {
  StreamedFile prices(folder + "/bid_prices.csv");
  StreamedFile rounds(folder + "/rounds.csv");
  StreamedFile changes(folder + "/plan_changes.csv");
  StreamedFile disclosures(folder + "/disclosures.csv");
  const auto files = {&prices, &rounds, &changes, &disclosures};
  for (StreamedFile* file : files) RETURN_IF_ERROR(file->Open(overwrite));
  for (StreamedFile* file : files) file->stream() << CsvFileStart();
  ASSIGN_OR_RETURN(const History history,
                   StreamRounds(log_path, BidPricesTable, std::nullopt, prices.stream()));
  rounds.stream() << ToCsv(RoundsTable(history));
  changes.stream() << ToCsv(PlanChangesTable(history));
  disclosures.stream() << ToCsv(DisclosuresTable(history));
  for (StreamedFile* file : files) RETURN_IF_ERROR(file->Publish());
  return absl::OkStatus();
}

}  // namespace fabplan
