using System.Collections;
using System.Collections.Concurrent;
using System.Linq.Expressions;
using System.Runtime.CompilerServices;
using Behalf.Conditions;
using Behalf.EntityFrameworkCore.Dialects;
using Behalf.EntityFrameworkCore.Model;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Infrastructure;
using Microsoft.EntityFrameworkCore.Metadata;
using static Behalf.EntityFrameworkCore.History.RemainsQuery;

namespace Behalf.EntityFrameworkCore.History;

/// <summary>
/// Writes one test of a rule for the <see cref="DeletionSieve"/>, on the text that was kept of a column.
/// </summary>
/// <remarks>
/// A rule whose columns were not all kept has no outcome that rests on the row, so a missing text need not pass.
/// </remarks>
internal sealed class ColumnSieve(RemainsQuery query, MappedRule rule, IActor? actor)
{
    private static readonly ConditionalWeakTable<MappedRule, ConcurrentDictionary<Condition, RowCheck>> Checks = [];

    /// <summary>Nobody asks a deleted row's relations, so such a test has no outcome.</summary>
    public static bool ReadsOnlyOtherRows(MappedRule rule, Expression test) =>
        rule.Routes.All.Length > 0 && !test.Nodes().Exists(node => ColumnAt(rule, node) is not null);

    /// <summary>Null for a column whose equal values may have any texts, as times and fractions do.</summary>
    public static TextForm? FormOf(Column column)
    {
        Type declared = column.Property.ClrType.WithoutNull();
        Type stored = column.Type.Stored;

        // A type of the app's own, such as an id, is equal where what it stores is.
        bool isWrapper = !ValueText.CanParsePlain(declared);
        if (stored.IsWholeNumber() && !stored.IsEnum && (isWrapper || declared.IsWholeNumber()))
        {
            return TextForm.Number;
        }

        bool isGuidAsText =
            declared == typeof(Guid) && column.Type.IsText && column.Property.GetValueConverter() is null;
        if (stored == typeof(Guid) || isGuidAsText)
        {
            return TextForm.Guid;
        }

        return column.Type.IsText && (isWrapper || declared == typeof(string)) ? TextForm.Words : null;
    }

    public static string? CollationOf(Column column, DbContext db)
    {
        ITypeBase holder = column.Property.DeclaringType;
        return db.GetService<IDesignTimeModel>().Model.FindEntityType(holder.ContainingEntityType.Name)!
            .GetFlattenedProperties()
            .First(property => property.Name == column.Property.Name && property.DeclaringType.Name == holder.Name)
            .GetCollation();
    }

    /// <summary>Holds wherever the judge could be sure of this outcome.</summary>
    public string MayComeOut(Condition.RowTest test, bool outcome)
    {
        if (ReadsOnlyOtherRows(rule, test.Test))
        {
            return Never;
        }

        Column[] read = [.. test.Test.Nodes().Select(node => ColumnAt(rule, node)).OfType<Column>().Distinct()];
        if (read is not [{ Mapping.Converter: not { ConvertsNulls: true } } column]
            || query.TextsOf(rule.Type, column) is not { } texts)
        {
            return Always;
        }

        Type type = column.Property.ClrType.WithoutNull();
        if (type.IsEnum || type == typeof(bool))
        {
            return Any(texts.Select(text => IsNotRefused(text, column, test, outcome)));
        }

        if (SoughtBy(test.Test) is not { } sought)
        {
            return Always;
        }

        if (outcome)
        {
            return Any(texts.Select(text => MayEqual(text, column, sought)));
        }

        bool isNullTest = test.Test is BinaryExpression pair
            && (pair.Left.IsNullConstant() || pair.Right.IsNullConstant());
        return isNullTest ? Any(texts.Select(text => $"{text} IS NOT NULL")) : Always;
    }

    private static Column? ColumnAt(MappedRule rule, Expression node) => rule.Type.ColumnAt(node, rule.Row);

    /// <summary>An operand without the steps that leave its value as it is.</summary>
    private static Expression Bare(Expression operand) => operand switch
    {
        UnaryExpression { NodeType: ExpressionType.Convert, Method: null, Operand: var inner } cast
            when cast.Type.WithoutNull() == inner.Type.WithoutNull()
                || (cast.Type.IsWholeNumber() && inner.Type.IsWholeNumber() && !cast.Type.IsNarrowerThan(inner.Type)) =>
            Bare(inner),
        MemberExpression { Member.Name: nameof(Nullable<>.Value), Expression: { } owner }
            when Nullable.GetUnderlyingType(owner.Type) is not null => Bare(owner),
        _ => operand,
    };

    /// <summary>A flag or an enum has few values, so any test can be tried on each.</summary>
    private string IsNotRefused(string text, Column column, Condition test, bool outcome)
    {
        RowCheck check = Checks.GetOrCreateValue(rule)
            .GetOrAdd(test, key => new ValueCheck(rule.Type, rule.Row).Compile(key));
        bool IsRefused(string? kept)
        {
            var row = RowValues.Empty(rule.Type);
            bool isRead = ValueText.TryParse(column.Property, kept, query.Table.Rules.Dialect, out object? value);
            row[column] = value;
            return isRead && check(actor, row.InOrder) == !outcome;
        }

        Type type = column.Property.ClrType.WithoutNull();
        IEnumerable<object> values = type.IsEnum ? Enum.GetValues(type).Cast<object>() : [true, false];
        IEnumerable<string> refused = values
            .Where(value => column.Type.TryConvert(value, out _))
            .Select(value => ValueText.Stored(column.Property, value))
            .OfType<string>()
            .Where(IsRefused);
        return Any(query.IsNoneOf(text, refused), IsRefused(null) ? Never : $"{text} IS NULL");
    }

    /// <summary>The values of which the test asks whether the column has one, or null for any other test.</summary>
    private object?[]? SoughtBy(Expression test)
    {
        bool IsColumn(Expression operand) => ColumnAt(rule, Bare(operand)) is not null;
        object?[]? Only(Expression operand) => Bare(operand) switch
        {
            ConstantExpression constant => [constant.Value],
            ActorValue value => [value.Get(actor)],
            _ => operand.IsNullConstant() ? [null] : null,
        };

        return test switch
        {
            BinaryExpression { NodeType: ExpressionType.Equal } equal when IsColumn(equal.Left) => Only(equal.Right),
            BinaryExpression { NodeType: ExpressionType.Equal } equal when IsColumn(equal.Right) => Only(equal.Left),
            MethodCallExpression { Arguments: [ActorValue list, var item] } call
                when call.IsLinq(nameof(Enumerable.Contains)) && IsColumn(item) =>
                (list.Get(actor) as IEnumerable)?.Cast<object?>().ToArray(),
            _ => null,
        };
    }

    private string MayEqual(string text, Column column, object?[] sought)
    {
        // The app's converter may read some text as null.
        string mayBeNull = column.Property.GetValueConverter() is null ? $"{text} IS NULL" : Always;
        object[] values = [.. sought.OfType<object>()];
        return Any(
            values.Length < sought.Length ? mayBeNull : Never,
            values.Length > 0 ? MayBeAmong(text, column, values) : Never);
    }

    private string MayBeAmong(string text, Column column, object[] values)
    {
        bool Fits(object value) => column.Property.ClrType.WithoutNull().IsInstanceOfType(value)
            ? column.Type.TryConvert(value, out object? stored) && stored is not null
            : column.Mapping.Converter is null && value is not Enum && value.GetType().IsWholeNumber();
        if (FormOf(column) is not { } form || !values.All(Fits))
        {
            return Always;
        }

        string[] texts = [.. values.Select(value => ValueText.Stored(column.Property, value)!)];
        if (form == TextForm.Words && !(texts.All(RemainsSql.AreUsualWords) && KeepsWordsApart(column)))
        {
            return Always;
        }

        // An unusual text may come from a time when the column had another type, as "007" does.
        return Any(query.IsAmong(text, texts, ignoresCase: form == TextForm.Words), query.Sql.IsUnusual(text, form));
    }

    private bool KeepsWordsApart(Column column) =>
        CollationOf(column, query.Table.Call.Db) is not { } collation || query.Sql.KeepsWordsApart(collation);
}
