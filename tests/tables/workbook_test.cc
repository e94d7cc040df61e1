#include <zip.h>

#include <map>

#include "absl/strings/str_cat.h"
#include "gmock/gmock.h"

#include "agents/product/tables.h"
#include "common/model/party.h"
#include "common/sheets/formats/workbook_reader.h"
#include "common/sheets/limits.h"
#include "common/tables/firm_tables.h"
#include "tests/support/status.h"
#include "tests/tables/case_copy.h"

namespace fabplan::test {
namespace {

using testing::HasSubstr;

// A workbook of one sheet, from the XML of its rows. Styles 1 to 3 show a day, a month and an
// amount whose unit looks like a date's letters, and style 4 shows thousands of dollars.
std::map<std::string, std::string> PartsOfSheet(const std::string& rows,
                                                const std::string& after = "",
                                                const std::string& settings = "") {
  return {{"_rels/.rels",
           "<Relationships><Relationship Id='a' Type='t/officeDocument' "
           "Target='xl/book.xml'/></Relationships>"},
          {"xl/book.xml",
           "<workbook>" + settings + "<sheets><sheet name='Sheet1' r:id='b'/></sheets></workbook>"},
          {"xl/_rels/book.xml.rels",
           "<Relationships><Relationship Id='b' Type='t/worksheet' Target='/xl/one.xml'/>"
           "<Relationship Id='c' Type='t/sharedStrings' Target='text.xml'/>"
           "<Relationship Id='d' Type='t/styles' Target='styles.xml'/></Relationships>"},
          {"xl/text.xml",
           "<sst><si><r><t>fab</t></r><r><t>_x002D_2</t></r><rPh><t>hint</t></rPh></si></sst>"},
          {"xl/styles.xml",
           "<styleSheet><numFmts><numFmt numFmtId='164' formatCode='[$-409]mmm\\-yy;@'/>"
           "<numFmt numFmtId='165' formatCode='General \"a day\"'/>"
           "<numFmt numFmtId='166' formatCode='\"$\"#,##0.00\"k\"'/></numFmts><cellXfs><xf "
           "numFmtId='0'/>"
           "<xf numFmtId='14'/><xf numFmtId='164'/><xf numFmtId='165'/><xf "
           "numFmtId='166'/></cellXfs></styleSheet>"},
          {"xl/one.xml",
           "<x:worksheet><x:sheetData>" + rows + "</x:sheetData>" + after + "</x:worksheet>"}};
}

void WriteZip(const std::string& path, const std::map<std::string, std::string>& parts) {
  zip_t* archive = zip_open(path.c_str(), ZIP_CREATE | ZIP_TRUNCATE, nullptr);
  ASSERT_NE(archive, nullptr);
  for (const auto& [name, text] : parts) {
    const zip_int64_t entry = zip_file_add(
        archive, name.c_str(), zip_source_buffer(archive, text.data(), text.size(), 0), 0);
    zip_set_file_compression(archive, entry, ZIP_CM_DEFLATE, 1);
  }
  ASSERT_EQ(zip_close(archive), 0);
}

std::string TextCells(const std::vector<std::string>& texts) {
  std::string cells;
  for (const std::string& text : texts)
    absl::StrAppend(&cells, "<c t='inlineStr'><is><t>", text, "</t></is></c>");
  return cells;
}

// The text of each cell, or the refusal.
std::vector<std::string> CellsIn(const std::string& path) {
  const auto workbook = Workbook::Open(path, "book.xlsx");
  const absl::StatusOr<Grid> grid =
      workbook.ok() ? (*workbook)->ReadSheet("Sheet1", "sheet") : workbook.status();
  if (!grid.ok()) return {grid.status().ToString()};
  std::vector<std::string> texts;
  for (const Grid::Line& line : grid->lines()) {
    for (const Grid::Cell& cell : grid->CellsOf(line)) texts.emplace_back(grid->Text(cell));
  }
  return texts;
}

TEST(Workbook, ReadsEachKindOfCell) {
  const ScratchFolder folder;
  WriteZip(
      folder / "a.xlsx",
      PartsOfSheet(
          "<row><c t='s'><v>0</v></c><c><v>0.10000000000000001</v></c><c s='1'><v>46419</v></c>"
          "<c s='2'><v>46419</v></c><c s='3'><v>7</v></c><c t='b'><v>1</v></c><c s='1'/>"
          "<c><f>1+1</f><v>2</v></c><c t='str'><f>A1</f><v>a &amp; b</v></c><c "
          "t='str'><f>\"\"</f><v/></c>"
          "<c t='d'><v>2027-03-01T00:00:00</v></c></row>"));
  EXPECT_THAT(CellsIn(folder / "a.xlsx"),
              testing::ElementsAre("fab-2", "0.1", "2027-02-01", "2027-02", "7", "TRUE", "2",
                                   "a & b", "2027-03-01"));
  WriteZip(folder / "b.xlsx",
           PartsOfSheet("<row><c s='1'><v>44957</v></c></row>", "", "<workbookPr date1904='1'/>"));
  EXPECT_THAT(CellsIn(folder / "b.xlsx"), testing::ElementsAre("2027-02-01"));
}

TEST(Workbook, ACellMergedDownAColumnCountsForEachRow) {
  const ScratchFolder folder;
  WriteZip(folder / "a.xlsx",
           PartsOfSheet("<row>" + TextCells({"low", "a"}) + "</row><row>" + TextCells({"", "b"}) +
                            "</row><row>" + TextCells({"", "c"}) + "</row>",
                        "<mergeCells><mergeCell ref='A1:A2'/></mergeCells>"));
  EXPECT_THAT(CellsIn(folder / "a.xlsx"), testing::ElementsAre("low", "a", "low", "b", "c"));
}

TEST(Workbook, CellsThatHoldNoTrustworthyNumberAreRefused) {
  const CaseCopy copy;
  copy.Remove("headquarters/certifications.csv");
  for (const auto& [cell, message] : std::vector<std::pair<const char*, const char*>>{
           {"<c t='e'><f>Z9</f><v>#REF!</v></c>", "\"#REF!\" (column C) is a spreadsheet's error"},
           {"<c><f>1+1</f></c>", "\"=1+1\" (column C) is a formula with no saved value"},
           {"<c><f>1+1</f><v>0</v></c>", "\"=1+1\" (column C) is a formula with no saved value"},
           {"<c s='4'><v>321.87</v></c>", "\"321.87k\" (column C) holds only 321.87"},
           {"<c s='1'><v>46143</v></c>", "\"2026-05-01\" (column C) is a date"},
           {"<c t='inlineStr'><is><t>1.234</t></is></c>", "\"1.234\" (column C) is ambiguous"}}) {
    WriteZip(
        copy.path() + "/headquarters/certifications.xlsx",
        PartsOfSheet("<row>" + TextCells({"technology", "facility", "cost"}) + "</row><row r='7'>" +
                         TextCells({"tech-03", "fab-2"}) + cell + "</row>",
                     "", "<calcPr fullCalcOnLoad='1'/>"));
    EXPECT_THAT(copy.Faults(), HasSubstr(absl::StrCat(
                                   "headquarters/certifications.xlsx[Sheet1]:7: cost ", message)));
  }
}

// It holds `tiny` with titles, wide tables, merged cells, percentages and formulas across sheets.
TEST(Workbook, OneSavedByLibreOfficeGivesTheCsvCase) {
  EXPECT_EQ(Dump(Must(ReadCase(SourcePath("tests/tables/samples/tiny-libreoffice.xlsx")))),
            DumpOfTiny());
}

TEST(Workbook, HoldsAWholeCaseAndRepeatsByteForByte) {
  const CaseCopy copy("life-cycles");
  ASSERT_OK(WriteCase(copy.Read(), copy.Beside("a.xlsx")));
  ASSERT_OK(WriteCase(copy.Read(), copy.Beside("b.xlsx")));
  EXPECT_EQ(Dump(Must(ReadCase(copy.Beside("a.xlsx")))), Dump(copy.Read()));
  EXPECT_TRUE(Must(ReadFile(copy.Beside("a.xlsx"), 1 << 20)) ==
              Must(ReadFile(copy.Beside("b.xlsx"), 1 << 20)));
}

TEST(Workbook, StandsBesideCsvFoldersButNeverForTheSameTable) {
  const CaseCopy copy;
  const Case tiny = copy.Read();
  ASSERT_OK(WriteTables(ProductTables(tiny.firm, tiny.product), copy.path() + "/product.xlsx"));
  EXPECT_THAT(copy.Faults(),
              HasSubstr("product/demand.csv: product.xlsx[product demand] is the same table"));
  copy.Remove("product");
  EXPECT_EQ(Dump(copy.Read()), DumpOfTiny());

  ASSERT_OK(WriteCase(tiny, copy.path() + "/all.xlsx"));
  EXPECT_THAT(copy.NotesText(), HasSubstr("all.xlsx: is not read"));
  ASSERT_OK(WriteTables(PartTables(tiny, {kProduct}), copy.path() + "/product.xlsx",
                        Overwrite::kReplace));
  EXPECT_THAT(copy.Faults(), HasSubstr("product.xlsx[firm periods]: is a second copy"));
}

TEST(Workbook, APartyNeedsNoOtherPartysFile) {
  const CaseCopy copy;
  const Case tiny = copy.Read();
  copy.Put("manufacturing.xlsx", "not a workbook");
  copy.Remove("headquarters");
  ASSERT_OK(WriteTables(PartTables(tiny, {kProduct}), copy.Beside("own/ours.xlsx")));
  for (const std::string& path : {copy.path(), copy.Beside("own"), copy.Beside("own/ours.xlsx")}) {
    EXPECT_EQ(Must(ReadFirm(path)), tiny.firm);
    EXPECT_EQ(ProductTables(tiny.firm, Must(ReadProduct(path, tiny.firm))),
              ProductTables(tiny.firm, tiny.product));
  }
}

TEST(Workbook, ShortSheetNamesDoUnlessTwoDivisionsCouldMeanThem) {
  const CaseCopy copy;
  const Case tiny = copy.Read();
  std::vector<Table> tables = CaseTables(tiny);
  for (Table& table : tables) {
    if (table.name != "manufacturing/scenarios") table.name.erase(0, table.name.find('/') + 1);
  }
  ASSERT_OK(WriteTables(tables, copy.Beside("all.xlsx")));
  EXPECT_EQ(ReadCase(copy.Beside("all.xlsx")).status().message(),
            "all.xlsx: has no sheet \"product scenarios\"; is \"scenarios\" meant to be it?");
  std::erase_if(tables, [](const Table& t) {
    return t.name == "capacity" || t.name == "manufacturing/scenarios";
  });
  ASSERT_OK(WriteTables(tables, copy.Beside("own.xlsx")));
  EXPECT_OK(ReadProduct(copy.Beside("own.xlsx"), tiny.firm).status());
}

// Rewrites the unpacked size of the last part, where the archive lists it and where it stores it.
void MisstateLastSize(const std::string& path, std::uint32_t size) {
  std::string bytes = Must(ReadFile(path, 1 << 20));
  for (const size_t at : {bytes.rfind("PK\1\2") + 24, bytes.rfind("PK\3\4") + 22}) {
    for (int i = 0; i < 4; ++i) bytes[at + i] = static_cast<char>(size >> 8 * i);
  }
  ASSERT_OK(WriteFile(path, bytes, Overwrite::kReplace));
}

TEST(Workbook, IsNeverUnpackedPastTheLimits) {
  const ScratchFolder folder;
  const std::string path = folder / "a.xlsx";
  auto parts = PartsOfSheet("");
  parts["xl/text.xml"] += std::string(1 << 22, ' ');
  WriteZip(path, parts);
  EXPECT_THAT(CellsIn(path), testing::IsEmpty());
  for (const auto& [size, message] : std::vector<std::pair<std::uint32_t, const char*>>{
           {4'000'000'000, "the workbook unpacks to more than the limit of 256 MiB"},
           {limits::kFileBytes + 1, "xl/text.xml unpacks to more than the limit of 64 MiB"},
           {1000, "does not unpack to its stated size"}}) {
    MisstateLastSize(path, size);
    EXPECT_THAT(CellsIn(path), testing::ElementsAre(HasSubstr(message)));
  }
}

TEST(Workbook, DamageIsRefusedOrHarmless) {
  const CaseCopy copy;
  const std::string path = copy.Beside("a.xlsx");
  ASSERT_OK(WriteCase(copy.Read(), path));
  const std::string clean = Must(ReadFile(path, 1 << 20));
  const std::string expected = DumpOfTiny();
  for (size_t at = 0; at < clean.size(); at += 97) {
    std::string bytes = at % 5 == 0 ? clean.substr(0, at + 1) : clean;
    bytes[at] ^= 0x10;
    ASSERT_OK(WriteFile(path, bytes, Overwrite::kReplace));
    const absl::StatusOr<Case> read = ReadCase(path);
    EXPECT_TRUE(read.ok() ? Dump(*read) == expected : absl::IsInvalidArgument(read.status())) << at;
  }
}

}  // namespace
}  // namespace fabplan::test
