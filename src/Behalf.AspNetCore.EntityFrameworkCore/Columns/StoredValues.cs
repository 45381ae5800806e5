using Behalf.AspNetCore.Controllers.Input;
using Behalf.AspNetCore.Framework;
using Behalf.EntityFrameworkCore.Dialects;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata;

namespace Behalf.AspNetCore.EntityFrameworkCore.Columns;

/// <summary>What columns can hold, so that a value that does not fit gets an answer and not a 500.</summary>
internal static class StoredValues
{
    /// <summary>
    /// Refuses the changed values that their columns cannot hold, and gives each time the form that its takes.
    /// </summary>
    public static void Fit(
        DbContext db, InputTarget target, IEnumerable<StoredField> changed, MemberPath[] bound, InputErrors errors)
    {
        foreach (StoredField field in changed.Where(field => !errors.Has(field.Path)).ToArray())
        {
            object? value = field.ValueIn(target.Row);
            if (!target.IsNew && field.Property.IsKey())
            {
                errors.Add(field.Path, new InputProblem("{0} cannot be changed."));
            }
            else if (Problem(db, value, field) is { } problem)
            {
                errors.Add(field.Path, problem);
            }
            else if (value is DateTime or DateTimeOffset)
            {
                Array.Find(bound, member => member.Path == field.Path)
                    ?.Set(target.Row, TimeColumns.Fit(value, field.Property.GetRelationalTypeMapping()));
            }
        }
    }

    /// <summary>Whether a number has more digits before the point than its column declares.</summary>
    public static bool Overflows(object? value, IProperty column) =>
        value is decimal number
        && column.GetRelationalTypeMapping() is { Precision: { } precision } mapping
        && Math.Abs((double)Math.Round(number, Math.Clamp(mapping.Scale ?? 0, 0, 28)))
            >= Math.Pow(10, precision - (mapping.Scale ?? 0));

    private static InputProblem? Problem(DbContext db, object? value, StoredField field) => value switch
    {
        null when field is { IsTopLevel: true, Property: { IsNullable: false, ValueGenerated: ValueGenerated.Never } }
            && !field.Property.IsForeignKey() => InputProblem.Missing,
        string text when field.Property.GetMaxLength() is > 0 and var most && text.Length > most =>
            new("{0} may be at most {1} characters long.", most),
        string text when !Dialect.Of(db).Values.StoresNullCharacters && text.Contains('\0', StringComparison.Ordinal) =>
            new("{0} cannot hold a null character."),
        _ => null,
    };
}
