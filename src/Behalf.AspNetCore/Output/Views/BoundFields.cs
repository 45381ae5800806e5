using System.Collections;
using System.Globalization;
using System.Reflection;
using Behalf.AspNetCore.Authorization.Rows;
using Microsoft.AspNetCore.Mvc.Rendering;
using Microsoft.AspNetCore.Mvc.ViewFeatures;

namespace Behalf.AspNetCore.Output.Views;

/// <summary>
/// Finds the rows and fields that an <c>asp-for</c> expression passes through. Razor keeps only its text, such as
/// <c>Lines[2].Cost</c>.
/// </summary>
internal static class BoundFields
{
    public static List<(object Row, string Field)> Of(
        ModelExpression expression, ViewContext view, RowScope scope, RowDecisions decisions)
    {
        string[] steps = expression.Name
            .Replace("[", ".[", StringComparison.Ordinal)
            .Split('.', StringSplitOptions.RemoveEmptyEntries);
        List<(object, string)>? fields =
            Walk(view.ViewData.Model, view.ViewData.ModelMetadata.ModelType, steps, decisions);
        if (fields is { Count: > 0 })
        {
            return fields;
        }

        if (InScopeRow(scope, steps, decisions) is { } named)
        {
            return named;
        }

        if (fields is null
            && expression.Metadata is { ContainerType: { } owner, PropertyName: { } property }
            && decisions.HasFieldRules(owner, property))
        {
            throw new InvalidOperationException(
                $"asp-for=\"{expression.Name}\" in {view.ExecutingFilePath} has field rules, "
                + $"but its {owner.Name} is not part of the model. Name it with behalf-row.");
        }

        return [];
    }

    /// <summary>
    /// An input type or a loop variable stands for the row of behalf-row, whose field is the longest end of the path
    /// that the row has.
    /// </summary>
    private static List<(object, string)>? InScopeRow(RowScope scope, string[] steps, RowDecisions decisions)
    {
        if (scope.Row is null)
        {
            return null;
        }

        (object? row, Type type) = scope.Row is Type blank ? (null, blank) : (scope.Row, scope.Row.GetType());
        return Enumerable.Range(0, steps.Length)
            .Select(skipped => Walk(row, type, steps[skipped..], decisions))
            .FirstOrDefault(found => found is not null);
    }

    private static int? IndexIn(IList list, string step) =>
        int.TryParse(step.AsSpan()[1..^1], CultureInfo.InvariantCulture, out int index)
            && index >= 0
            && index < list.Count
            ? index
            : null;

    /// <summary>Null where the path does not start at this object.</summary>
    private static List<(object, string)>? Walk(object? value, Type type, string[] steps, RowDecisions decisions)
    {
        List<(object, string)> fields = [];
        for (int i = 0; i < steps.Length; i++)
        {
            type = value?.GetType() ?? type;
            if (steps[i].StartsWith('['))
            {
                if (value is not IList list || IndexIn(list, steps[i]) is not { } index)
                {
                    return fields.Count > 0 ? fields : null;
                }

                (value, type) = (list[index], typeof(object));
                continue;
            }

            PropertyInfo[] properties = type.GetProperties(BindingFlags.Public | BindingFlags.Instance);
            if (Array.Find(properties, property => property.Name == steps[i]) is not { } next)
            {
                return fields.Count > 0 ? fields : null;
            }

            string field = string.Join('.', steps[i..].TakeWhile(step => !step.StartsWith('[')));
            if (decisions.HasFieldRules(type, field) || decisions.HasFieldGrants(type))
            {
                fields.Add((value ?? decisions.Blank(type), field));
            }

            (value, type) = (value is null || i == steps.Length - 1 ? null : next.GetValue(value), next.PropertyType);
        }

        return fields;
    }
}
