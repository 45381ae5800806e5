using System.Collections.Concurrent;
using System.Linq.Expressions;
using Behalf.EntityFrameworkCore.Model;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Migrations;
using Microsoft.EntityFrameworkCore.Query.SqlExpressions;
using Microsoft.EntityFrameworkCore.Update;

namespace Behalf.EntityFrameworkCore.Saving.Inline;

/// <summary>
/// The tables and columns that a test reads beyond its own row, and so which writes could change its answer. It is
/// taken from the finished SQL, which holds the rules of every parent on the way.
/// </summary>
internal sealed class TableReach(HashSet<ITable> tables, HashSet<IColumn> columns)
{
    private readonly ConcurrentDictionary<IEntityType, Effects> _effects = new();

    public bool IsEmpty => tables.Count == 0;

    /// <summary>Null if the SQL reads something that may show any table, such as a view or a function.</summary>
    public static TableReach? Of(List<Expression> nodes)
    {
        if (nodes.Exists(IsOpaque))
        {
            return null;
        }

        ILookup<string, ITable> byAlias =
            nodes.OfType<TableExpression>().ToLookup(table => table.Alias, table => (ITable)table.Table);
        IEnumerable<IColumn?> read = nodes.OfType<ColumnExpression>()
            .SelectMany(column => byAlias[column.TableAlias], (column, table) => table.FindColumn(column.Name));
        return read.Contains(null) ? null : new([.. byAlias.SelectMany(alike => alike)], [.. read.OfType<IColumn>()]);
    }

    public bool Includes(ITable table) => tables.Contains(table);

    public bool IsChangedBy(IUpdateEntry entry)
    {
        if (IsEmpty)
        {
            return false;
        }

        Effects effects = _effects.GetOrAdd(entry.EntityType, static (entity, self) => self.EffectsOf(entity), this);
        return entry.EntityState switch
        {
            EntityState.Added => effects.OfInsert,
            EntityState.Deleted => effects.OfDelete,
            _ => effects.OfAnyUpdate || Array.Exists(effects.Watched, entry.IsModified),
        };
    }

    private static bool IsOpaque(Expression node) => node switch
    {
        TableExpression table => table.Table is not ITable,
        TableValuedFunctionExpression function => !function.IsBuiltIn,
        SelectExpression or JoinExpressionBase or SetOperationBase or ValuesExpression => false,
        TableExpressionBase => true,
        SqlFunctionExpression function => !function.IsBuiltIn,

        // No visitor looks into an index, which could hold a subquery.
        JsonScalarExpression json => json.Path.Any(step => step.ArrayIndex is not (null or SqlConstantExpression)),
        _ => false,
    };

    /// <summary>Whether an update can change the column though no property of the entry says so.</summary>
    private static bool ChangesUnmarked(IColumn column) =>
        column.PropertyMappings.Count == 0
        || column.PropertyMappings.Any(mapping => mapping.Property.ValueGenerated.HasFlag(ValueGenerated.OnUpdate));

    /// <summary>These tables, and those to which the database may carry a deletion from them.</summary>
    private static HashSet<ITable> WithCascades(ITable[] emptied)
    {
        HashSet<ITable> reached = [.. emptied];
        var next = new Queue<ITable>(emptied);
        while (next.TryDequeue(out ITable? table))
        {
            foreach (IForeignKeyConstraint key in table.ReferencingForeignKeyConstraints)
            {
                if (key.OnDeleteAction is not (ReferentialAction.NoAction or ReferentialAction.Restrict)
                    && reached.Add(key.Table))
                {
                    next.Enqueue(key.Table);
                }
            }
        }

        return reached;
    }

    private Effects EffectsOf(IEntityType entity)
    {
        var layout = new TableLayout(entity);
        if (layout.HasWriteLogic || entity.IsMappedToJson())
        {
            return new(OfInsert: true, OfDelete: true, OfAnyUpdate: true, Watched: []);
        }

        IProperty[] watched = [.. entity.GetFlattenedProperties().Where(IsReadValue)];
        bool ofAnyUpdate = columns.Any(column => layout.Tables.Contains(column.Table) && ChangesUnmarked(column));
        if (entity.IsOwned() && layout is { SharesRowWithPrincipal: true, Tables.Length: 1 })
        {
            // A member that comes or goes by itself only fills or empties its columns.
            bool isRead = ofAnyUpdate || watched.Length > 0;
            return new(OfInsert: isRead, OfDelete: isRead, ofAnyUpdate, watched);
        }

        HashSet<ITable> emptied = WithCascades(layout.Tables);
        return new(
            OfInsert: tables.Overlaps(layout.Tables),
            OfDelete: tables.Overlaps(emptied) || emptied.Any(table => table.Triggers.Any()),
            ofAnyUpdate,
            watched);
    }

    private bool IsReadValue(IProperty property) =>
        !property.IsPrimaryKey() && property.GetTableColumnMappings().Any(mapping => columns.Contains(mapping.Column));

    private sealed record Effects(bool OfInsert, bool OfDelete, bool OfAnyUpdate, IProperty[] Watched);
}
