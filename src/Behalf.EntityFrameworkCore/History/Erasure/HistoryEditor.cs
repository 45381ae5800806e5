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

    private readonly ITable _table = history.Entity.GetTableMappings().Single().Table;

    public Task InsertAsync(HistoryRecord record)
    {
        var statement = new Statement(history.Call);
        IProperty[] given =
            [.. history.Entity.GetProperties().Where(property => !property.IsKey() && !property.IsShadowProperty())];
        string columns = string.Join(", ", given.Select(property => NameOf(property, statement)));
        string values = string.Join(", ", given.Select(property => ValueOf(property, record, statement)));
        return statement.ExecuteAsync($"INSERT INTO {TableName(statement)} ({columns}) VALUES ({values})");
    }

    /// <summary>Stores some columns of these entries as they are in memory.</summary>
    public async Task UpdateAsync(IEnumerable<HistoryRecord> records, params string[] columns)
    {
        IProperty id = history.Entity.GetProperty(nameof(HistoryRecord.Id));
        foreach (HistoryRecord[] chunk in records.Chunk(UpdatesInOneCommand))
        {
            var statement = new Statement(history.Call);
            string Pair(IProperty column, HistoryRecord record) =>
                $"{NameOf(column, statement)} = {ValueOf(column, record, statement)}";

            IEnumerable<string> updates =
                from record in chunk
                let setters = string.Join(", ", columns.Select(name => Pair(history.Entity.GetProperty(name), record)))
                select $"UPDATE {TableName(statement)} SET {setters} WHERE {Pair(id, record)};";
            await statement.ExecuteAsync(string.Join('\n', updates)).ConfigureAwait(false);
        }
    }

    private static string ValueOf(IProperty column, HistoryRecord record, Statement statement) =>
        MappedPath.ValueIn(record, column) is { } value
            ? statement.Parameter(column.GetRelationalTypeMapping(), value)
            : "NULL";

    private string TableName(Statement statement) => statement.Sql.DelimitIdentifier(_table.Name, _table.Schema);

    private string NameOf(IProperty column, Statement statement) =>
        statement.Sql.DelimitIdentifier(_table.FindColumn(column)!.Name);
}
