using System.Data.Common;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Infrastructure;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Storage;

namespace Behalf;

/// <summary>Holds rows still between their check and their write. Only PostgreSQL needs it: elsewhere the transaction is serializable.</summary>
internal static class RowLocks
{
    private const int RowsPerStatement = 1000;

    public static async Task TakeAsync(DbContext db, IEntityType entity, RowKey[] keys, bool async, CancellationToken cancellationToken)
    {
        if (!db.Database.IsPostgres())
        {
            return;
        }

        ISqlGenerationHelper names = db.GetService<ISqlGenerationHelper>();
        using DbCommand factory = db.Database.GetDbConnection().CreateCommand();
        IReadOnlyList<IProperty> parts = keys[0].Key.Properties;
        foreach (ITable table in entity.GetTableMappings().Select(mapping => mapping.Table))
        {
            string columns = string.Join(", ", parts.Select(part => names.DelimitIdentifier(table.FindColumn(part)!.Name)));
            foreach (RowKey[] chunk in keys.Chunk(RowsPerStatement))
            {
                object[] parameters = [.. chunk.SelectMany((key, row) => parts.Select((part, i) => part.GetRelationalTypeMapping().CreateParameter(factory, $"k{row}_{i}", key.Values[i])))];
                string rows = string.Join(", ", chunk.Select((_, row) => $"({string.Join(", ", parts.Select((_, i) => $"@k{row}_{i}"))})"));
                string sql = $"SELECT 1 FROM {names.DelimitIdentifier(table.Name, table.Schema)} WHERE ({columns}) IN ({rows}) ORDER BY {columns} FOR NO KEY UPDATE";
                _ = async ? await db.Database.ExecuteSqlRawAsync(sql, parameters, cancellationToken).ConfigureAwait(false) : db.Database.ExecuteSqlRaw(sql, parameters);
            }
        }
    }
}
