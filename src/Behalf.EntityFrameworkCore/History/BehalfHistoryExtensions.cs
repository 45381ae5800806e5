using System.Text.Json;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.ChangeTracking;
using Microsoft.EntityFrameworkCore.Metadata;

namespace Behalf;

/// <summary>Reads history.</summary>
public static class BehalfHistoryExtensions
{
    /// <summary>A row's history, newest first. It is empty for a hidden or missing row, and omits the fields that the actor cannot read.</summary>
    /// <param name="db">The context.</param>
    /// <param name="row">The row, or a stub with its key.</param>
    /// <param name="before">Only entries whose <see cref="HistoryEntry.Id"/> is below this.</param>
    /// <param name="pageSize">The most entries to read.</param>
    /// <param name="cancellationToken">Cancels the queries.</param>
    public static async Task<IReadOnlyList<HistoryEntry>> HistoryOfAsync(
        this DbContext db, object row, long before = long.MaxValue, int pageSize = 100, CancellationToken cancellationToken = default)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(pageSize);
        EntityEntry entry = db.Entry(row);
        if (ModelRules.Of(db).For(entry.Metadata) is not { KeepsHistory: true } type || entry.Metadata.FindPrimaryKey() is not IKey primaryKey)
        {
            throw new InvalidOperationException($"{entry.Metadata.ShortName()} keeps no history. Add KeepHistory() to its policy.");
        }

        var key = new RowKey(primaryKey, [.. primaryKey.Properties.Select(part => entry.Property(part).CurrentValue)]);
        (string rowType, string rowKey) = (HistoryText.TypeName(type), HistoryText.Of(key));
        IQueryable<HistoryRecord> all = db.Set<HistoryRecord>().AsNoTracking().WithoutScope().Where(record => record.RowType == rowType && record.RowKey == rowKey);
        IQueryable<HistoryRecord> records = all;
        StoredRow? stored = null;
        if (!Current.Require(entry.Metadata.ClrType).IsSystem)
        {
            stored = (await StoredRows.ReadAsync(db, type, [key], async: true, cancellationToken).ConfigureAwait(false)).GetValueOrDefault(key);
            if (stored is null || type.Rules.Judge(Access.Read, rule => stored.Holds[rule]).Allowed != true)
            {
                return [];
            }

            // A key can be used again. What came before this row's creation was another row, perhaps another tenant's.
            records = all.Where(record => !all.Any(later => (later.Access == "create" && later.Id > record.Id) || (later.Access == "delete" && later.Id >= record.Id)));
        }

        List<HistoryRecord> page = await records.Where(record => record.Id < before).OrderByDescending(record => record.Id).Take(pageSize)
            .ToListAsync(cancellationToken).ConfigureAwait(false);
        return [.. page.Select(record => new HistoryEntry(
            record,
            JsonSerializer.Deserialize<string[]>(record.Trail)!,
            [.. JsonSerializer.Deserialize<FieldChange[]>(record.Changes)!
                .Where(change => stored is null || type.Rules.JudgeField(RuleKind.ReadableIf, change.Field, rule => stored.Holds[rule]).Allowed == true)]))];
    }
}
