using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Infrastructure;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Storage;
using Microsoft.EntityFrameworkCore.Storage.ValueConversion;

namespace Behalf;

/// <summary>Holds rows still between their check and their write. Only PostgreSQL needs it: elsewhere the transaction is serializable.</summary>
internal static class RowLocks
{
    public static async Task TakeAsync(DbCall call, IEntityType entity, RowKey[] keys, bool forDeletion = false)
    {
        if (!call.Db.Database.IsPostgres())
        {
            return;
        }

        ISqlGenerationHelper names = call.Db.GetService<ISqlGenerationHelper>();
        IReadOnlyList<IProperty> parts = keys[0].Key.Properties;
        foreach (ITable table in entity.GetConcreteDerivedTypesInclusive().SelectMany(type => type.GetTableMappings())
            .Select(mapping => mapping.Table).Distinct()
            .Where(table => parts.All(part => table.FindColumn(part) is not null)))
        {
            IColumn[] columns = [.. parts.Select(part => table.FindColumn(part)!)];
            string key = string.Join(", ", columns.Select(column => names.DelimitIdentifier(column.Name)));
            string lists = string.Join(", ", columns.Select((column, i) => $"CAST({{{i}}} AS {column.StoreType}[])"));
            await call.ExecuteAsync(
                $"SELECT 1 FROM {names.DelimitIdentifier(table.Name, table.Schema)} WHERE ({key}) IN (SELECT * FROM unnest({lists})) ORDER BY {key} FOR {(forDeletion ? "" : "NO KEY ")}UPDATE",
                [.. parts.Select((part, i) => ListParameter(call.Db, part, keys.Select(row => row.Values[i])))]).ConfigureAwait(false);
        }
    }

    private static System.Data.Common.DbParameter ListParameter(DbContext db, IProperty part, IEnumerable<object?> values)
    {
        ValueConverter? converter = part.GetTypeMapping().Converter;
        object?[] stored = [.. values.Select(value => converter is null ? value : converter.ConvertToProvider(value))];
        using System.Data.Common.DbCommand factory = db.Database.GetDbConnection().CreateCommand();
        System.Data.Common.DbParameter parameter = factory.CreateParameter();

        // An array of bytes would go as one binary value.
        Type type = converter?.ProviderClrType ?? part.ClrType;
        parameter.Value = ActorParameters.ToArray(stored, type == typeof(byte) ? typeof(short) : type);
        return parameter;
    }
}
