using System.Collections;
using System.Data.Common;
using System.Linq.Expressions;
using System.Reflection;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.ChangeTracking;
using Microsoft.EntityFrameworkCore.Infrastructure;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Storage;

namespace Behalf;

/// <summary>Judges a create before it is saved. Where a rule reads a relation, the database is given the row as a SELECT of parameters.</summary>
internal static class UnsavedRows
{
    private static readonly MethodInfo FromSqlMethod = typeof(UnsavedRows).GetMethod(nameof(FromSql), BindingFlags.NonPublic | BindingFlags.Static)!;

    public static async Task<bool> CanCreateAsync(Session session, ProtectedType type, EntityEntry entry, IActor? actor)
    {
        if (type.Rules.Allows(Access.Create, actor, entry.Entity) is { } known)
        {
            return known;
        }

        bool?[] holds = [.. type.Rules.Rules.Select((_, rule) => type.Rules.Holds(rule, actor, entry.Entity, creating: true))];
        int[] open = [.. Enumerable.Range(0, holds.Length).Where(rule => holds[rule] is null && type.Rules.Rules[rule].Governs(Access.Create))];
        HashSet<string> read = [.. open.SelectMany(rule => type.Rules.Rules[rule].Test.Body.Nodes()).Select(node => FieldPath.Of(node)?.Split('.')[0]).OfType<string>()];
        if (type.Entity.GetTableMappings().Count() != 1 || type.Entity.GetMappingStrategy() is RelationalAnnotationNames.TpcMappingStrategy or RelationalAnnotationNames.TptMappingStrategy
            || type.Embedded.Any(field => read.Contains(field.Path.Split('.')[0])) || entry.Navigations.Any(related => read.Contains(related.Metadata.Name) && HoldsUnsavedRows(related)))
        {
            throw new InvalidOperationException(
                $"Whether this {type.Entity.ShortName()} may be created depends on related rows that are not stored yet, or on more than one table. SaveChanges will judge it.");
        }

        var row = (Expression)FromSqlMethod.MakeGenericMethod(type.Entity.ClrType).Invoke(null, [session.Db, type, Values(type, entry, actor)])!;
        List<object?[]> outcomes = await session.ToListAsync(
            StoredRows.Select(session.Db, StoredRows.Unfiltered(row), subject => open.Select(rule => StoredRows.Outcome(subject, type.Entity, rule)))).ConfigureAwait(false);
        return type.Rules.Judge(Access.Create, rule => holds[rule] ?? outcomes[0][Array.IndexOf(open, rule)] is 1).Allowed == true;
    }

    private static bool HoldsUnsavedRows(NavigationEntry related) => related.CurrentValue switch
    {
        null => false,
        IEnumerable items when related.Metadata.IsCollection => items.Cast<object>().Any(),
        var other => related.Metadata is not INavigation { IsOnDependent: true } || related.EntityEntry.Context.Entry(other) is { State: EntityState.Added } or { IsKeySet: false },
    };

    private static object?[] Values(ProtectedType type, EntityEntry entry, IActor? actor)
    {
        object?[] values = [.. type.Columns.Select(column => column.Property == type.Entity.FindDiscriminatorProperty() ? type.Entity.GetDiscriminatorValue()
            : column.Property.IsShadowProperty() ? entry.Property(column.Property).CurrentValue : column.ValueIn(entry.Entity))];
        foreach (ReferenceEntry parent in entry.References.Where(reference => reference is { Metadata: INavigation { IsOnDependent: true }, CurrentValue: not null }))
        {
            IForeignKey key = ((INavigation)parent.Metadata).ForeignKey;
            foreach ((IProperty near, IProperty far) in key.Properties.Zip(key.PrincipalKey.Properties))
            {
                values[type.IndexOf(near)] = entry.Context.Entry(parent.CurrentValue!).Property(far).CurrentValue;
            }
        }

        foreach ((Stamp stamp, int column) in type.Stamps.Where(stamp => stamp.Stamp.FromActor is not null))
        {
            values[column] = actor is null ? type.Columns[column].Property.Sentinel : stamp.FromActor!(actor);
        }

        return values;
    }

    private static Expression FromSql<TRow>(DbContext db, ProtectedType type, object?[] values)
        where TRow : class
    {
        ISqlGenerationHelper names = db.GetService<ISqlGenerationHelper>();
        ITable table = type.Entity.GetTableMappings().Single().Table;
        using DbCommand factory = db.Database.GetDbConnection().CreateCommand();
        (IColumn Column, DbParameter Value)[] columns =
        [
            .. type.Columns.Select((column, i) => (Column: table.FindColumn(column.Property)!, Value: column.Property.GetRelationalTypeMapping().CreateParameter(factory, $"new{i}", values[i])))
                .DistinctBy(column => column.Column),
        ];
        string select = "SELECT " + string.Join(", ", columns.Select((column, i) => $"{{{i}}} AS {names.DelimitIdentifier(column.Column.Name)}"));
        return db.Set<TRow>().FromSqlRaw(select, [.. columns.Select(column => column.Value)]).Expression;
    }
}
