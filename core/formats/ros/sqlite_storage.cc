// The sqlite3 storage of ROS 2: a table of topics and a table of messages.

#include <sqlite3.h>

#include <algorithm>
#include <cctype>
#include <limits>

#include "core/base/error.h"
#include "core/base/table.h"
#include "core/formats/ros/storage.h"

namespace wayfix::ros {
namespace {

/// Reading must leave no files beside the database, and must work in a read-only folder. Only a
/// recorder that was killed leaves a write-ahead log, and that holds its last messages.
std::string SqliteUri(const std::filesystem::path& path) {
  std::string uri = "file:";
  for (const unsigned char byte : std::filesystem::absolute(path).string()) {
    uri += std::isalnum(byte) != 0 ? std::string(1, static_cast<char>(byte))
                                   : fmt::format("%{:02X}", byte);
  }
  std::error_code missing;
  const uintmax_t log_bytes = std::filesystem::file_size(path.string() + "-wal", missing);
  return missing || log_bytes == 0 ? uri + "?immutable=1" : uri;
}

/// One query on a database that is opened for it alone.
class SqliteQuery {
 public:
  SqliteQuery(const std::filesystem::path& path, const std::string& sql) {
    sqlite3* database = nullptr;
    const int opened = sqlite3_open_v2(SqliteUri(path).c_str(), &database,
                                       SQLITE_OPEN_READONLY | SQLITE_OPEN_URI, nullptr);
    database_.reset(database);
    Check(opened);
    // A view could stand in for a table, and never end.
    Check(sqlite3_db_config(database, SQLITE_DBCONFIG_ENABLE_VIEW, 0, nullptr));
    Check(sqlite3_db_config(database, SQLITE_DBCONFIG_TRUSTED_SCHEMA, 0, nullptr));
    sqlite3_limit(database, SQLITE_LIMIT_LENGTH, static_cast<int>(kMaxStoredBytes));
    sqlite3_stmt* statement = nullptr;
    const int prepared = sqlite3_prepare_v2(database, sql.c_str(), -1, &statement, nullptr);
    statement_.reset(statement);
    Check(prepared);
  }

  bool Next() {
    const int result = sqlite3_step(statement_.get());
    Check(result);
    return result == SQLITE_ROW;
  }

  int64_t Integer(int column) const { return sqlite3_column_int64(statement_.get(), column); }
  uint32_t Channel(int column) const { return static_cast<uint32_t>(Integer(column)); }
  Time TimeAt(int column) const { return StoredTime(std::max<int64_t>(Integer(column), 0)); }

  std::string_view Bytes(int column) const {
    const void* const bytes = sqlite3_column_blob(statement_.get(), column);
    if (bytes == nullptr) return "";
    return {static_cast<const char*>(bytes),
            static_cast<size_t>(sqlite3_column_bytes(statement_.get(), column))};
  }

 private:
  void Check(int result) const {
    if (result == SQLITE_OK || result == SQLITE_ROW || result == SQLITE_DONE) return;
    const std::string cause = Printable(sqlite3_errmsg(database_.get()));
    if (result == SQLITE_CORRUPT) {
      throw Error(
          "it is damaged or cut short ({}); the .recover command of sqlite3 may save part "
          "of it",
          cause);
    }
    throw Error("it cannot be read as a ROS 2 bag: {}", cause);
  }

  std::unique_ptr<sqlite3, int (*)(sqlite3*)> database_{nullptr, sqlite3_close};
  std::unique_ptr<sqlite3_stmt, int (*)(sqlite3_stmt*)> statement_{nullptr, sqlite3_finalize};
};

class SqliteStorage final : public Storage {
 public:
  explicit SqliteStorage(std::filesystem::path path) : path_(std::move(path)) {}

  FileIndex Index(const Report& report) override {
    IndexBuilder index;
    for (SqliteQuery topics(path_, "SELECT id, name, type, serialization_format FROM topics");
         topics.Next();) {
      index.AddChannel(topics.Channel(0), topics.Bytes(1), topics.Bytes(2), topics.Bytes(3));
    }
    const auto file_bytes = static_cast<double>(std::filesystem::file_size(path_));
    double bytes_seen = 0;
    // A blob's length is known without reading it.
    SqliteQuery rows(
        path_, "SELECT rowid, topic_id, timestamp, length(data) FROM messages ORDER BY rowid");
    for (int64_t previous = std::numeric_limits<int64_t>::min(); rows.Next();) {
      const int64_t row = rows.Integer(0);
      if (row <= previous) throw Error("it is damaged: its rows are out of order");
      previous = row;
      index.AddMessage(rows.Channel(1), rows.TimeAt(2), rows.Integer(3), row, row);
      bytes_seen += static_cast<double>(rows.Integer(3));
      report(std::min(1.0, bytes_seen / file_bytes));
    }
    return index.Finish();
  }

  void Read(const Block& block, const Take& take) override {
    SqliteQuery rows(path_, fmt::format("SELECT topic_id, timestamp, data FROM messages WHERE "
                                        "rowid BETWEEN {} AND {} ORDER BY rowid",
                                        block.begin, block.end));
    while (rows.Next()) take({rows.Channel(0), rows.TimeAt(1), rows.Bytes(2)});
  }

 private:
  std::filesystem::path path_;
};

}  // namespace

std::unique_ptr<Storage> OpenSqliteStorage(const std::filesystem::path& path) {
  return std::make_unique<SqliteStorage>(path);
}

}  // namespace wayfix::ros
