using System.Data.Common;
using Behalf.AspNetCore.Controllers.Input;
using Behalf.AspNetCore.EntityFrameworkCore.Columns;
using Behalf.EntityFrameworkCore.Dialects;
using Microsoft.AspNetCore.Http;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.ChangeTracking;
using Microsoft.EntityFrameworkCore.Metadata;

namespace Behalf.AspNetCore.EntityFrameworkCore.Resources;

/// <summary>Gives a save that the database refused because of its data an answer, and not a 500.</summary>
internal static class SaveFailures
{
    public static DataFault FaultOf(DbContext db, DbUpdateException failure) => failure switch
    {
        RowInUseException => DataFault.Constraint,
        { InnerException: DbException cause } => Dialect.Of(db).FaultOf(cause),
        _ => DataFault.None,
    };

    /// <summary>Says what was refused, by its field where the request sent that, and returns the status.</summary>
    public static int Explain(DbContext db, DbUpdateException failure, object row, string[] sent, InputErrors errors)
    {
        IEntityType entity = db.Model.FindRuntimeEntityType(row.GetType())!;
        StoredField[] fields = [.. StoredField.Of(entity).Where(field => sent.Contains(field.Path))];
        bool isConstraint = FaultOf(db, failure) == DataFault.Constraint;
        StoredField[] named = isConstraint
            ? Taken(fields, failure.InnerException?.Message ?? "")
            : Array.FindAll(fields, field => StoredValues.Overflows(field.ValueIn(row), field.Property));
        Array.ForEach(
            named,
            field => errors.Add(field.Path, isConstraint ? new("{0} is already taken.") : InputProblem.TooLarge));
        if (named.Length == 0)
        {
            errors.Add("", errors.Words[isConstraint
                ? "The change conflicts with other data: a value is taken or missing, or the row is still in use."
                : "A value is too long or too large to store."]);
        }

        return isConstraint ? StatusCodes.Status409Conflict : StatusCodes.Status422UnprocessableEntity;
    }

    /// <summary>
    /// Refuses as the database would. With the rows that hold it back loaded, EF Core would throw instead.
    /// </summary>
    public static void ThrowIfInUse(EntityEntry row)
    {
        static bool Restricts(IForeignKey key) => key.IsRequired
            && key.DeleteBehavior is DeleteBehavior.Restrict or DeleteBehavior.NoAction or DeleteBehavior.ClientSetNull;

        bool isInUse = row.Collections
            .Where(children => children.Metadata is INavigation navigation && Restricts(navigation.ForeignKey))
            .SelectMany(children => children.CurrentValue?.Cast<object>() ?? [])
            .Any(child => row.Context.Entry(child).State == EntityState.Unchanged);
        if (isInUse)
        {
            throw new RowInUseException();
        }
    }

    // Each database's message names the index, or else lists its columns after their table.
    private static StoredField[] Taken(StoredField[] fields, string message)
    {
        string[] words = message.Split([' ', '"', '\'', '`', ',', '\n', '„', '“', '»', '«']);
        bool IsNamed(string? name, IReadOnlyList<IProperty> columns) =>
            words.Any(word => word == name || word.EndsWith($".{name}", StringComparison.Ordinal))
            || (message.Contains("UNIQUE", StringComparison.Ordinal) && columns.All(column =>
                column.GetTableColumnMappings()
                    .Any(mapping => words.Contains($"{mapping.Column.Table.Name}.{mapping.Column.Name}"))));

        return Array.FindAll(fields, field =>
            field.Property
                .GetContainingIndexes()
                .Any(index => index.IsUnique && IsNamed(index.GetDatabaseName(), index.Properties))
            || field.Property.GetContainingKeys().Any(key => IsNamed(key.GetName(), key.Properties)));
    }

    private sealed class RowInUseException() : DbUpdateException("Other rows still refer to the row.");
}
