using Behalf.EntityFrameworkCore.Model;
using Behalf.EntityFrameworkCore.Storage;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata;

namespace Behalf.EntityFrameworkCore.History.Erasure;

/// <summary>Writes to the history table with SQL of its own, which no save may do.</summary>
internal sealed class HistoryEditor(HistoryTable history)
{
    // With ten parameters for each, that stays within what any database takes.
    private const int UpdatesInOneCommand = 50;

    private const string Null = "NULL";

    private readonly ITable _table = history.Entity.GetTableMappings().Single().Table;

    public Task InsertAsync(HistoryRecord record)
    {
        var statement = new Statement(history.Call);

        // An app may have given every table a shadow property of its own.
        IProperty[] given =
        [
            .. history.Entity.GetProperties().Where(property => !property.IsKey()
                && (!property.IsShadowProperty() || property.ValueGenerated == ValueGenerated.Never)),
        ];
        string columns = string.Join(", ", given.Select(property => NameOf(property, statement)));
        string values = string.Join(", ", given.Select(property => ValueOf(property, record, statement)));
        return statement.ExecuteAsync($"INSERT INTO {TableName(statement)} ({columns}) VALUES ({values})");
    }

    /// <summary>Edits entries in memory, and stores some of their columns.</summary>
    /// <param name="records">The entries.</param>
    /// <param name="edit">Changes one of them.</param>
    /// <param name="columns">The columns to store.</param>
    /// <param name="ifUnchanged">Columns that must still be as they were read, or the entry is left as it is.</param>
    public async Task UpdateAsync(
        IEnumerable<HistoryRecord> records, Action<HistoryRecord> edit, string[] columns, params string[] ifUnchanged)
    {
        foreach (HistoryRecord[] chunk in records.Chunk(UpdatesInOneCommand))
        {
            var statement = new Statement(history.Call);
            string Update(HistoryRecord record)
            {
                (string Name, string Value) Pair(string name)
                {
                    IProperty column = history.Entity.GetProperty(name);
                    return (NameOf(column, statement), ValueOf(column, record, statement));
                }

                string tests = string.Join(" AND ", ifUnchanged.Prepend(nameof(HistoryRecord.Id)).Select(Pair)
                    .Select(pair => pair.Value == Null ? $"{pair.Name} IS NULL" : $"{pair.Name} = {pair.Value}"));
                edit(record);
                string setters = string.Join(", ", columns.Select(Pair).Select(pair => $"{pair.Name} = {pair.Value}"));
                return $"UPDATE {TableName(statement)} SET {setters} WHERE {tests};";
            }

            await statement.ExecuteAsync(string.Join('\n', chunk.Select(Update))).ConfigureAwait(false);
        }
    }

    private static string ValueOf(IProperty column, HistoryRecord record, Statement statement) =>
        (column.IsShadowProperty() ? column.Sentinel : MappedPath.ValueIn(record, column)) is { } value
            ? statement.Parameter(column.GetRelationalTypeMapping(), value)
            : Null;

    private string TableName(Statement statement) => statement.Sql.DelimitIdentifier(_table.Name, _table.Schema);

    private string NameOf(IProperty column, Statement statement) =>
        statement.Sql.DelimitIdentifier(_table.FindColumn(column)!.Name);
}
