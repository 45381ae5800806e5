using System.Collections;
using System.Reflection;
using Behalf.Text;

namespace Behalf.AspNetCore.Refusals;

/// <summary>The current actor's properties, written as a rule would compare them.</summary>
internal static class ActorValues
{
    private const int MostItems = 20;

    public static (string Name, string Text)[] OfCurrent() => Current.Capture().Actor is { } actor
        ?
        [
            .. ValuesOf(actor.Key, "me.Key").Where(value => value.Text != "null"),
            .. ValuesOf(actor, "me").Where(value => value.Name != "me.Key"),
        ]
        : [];

    private static IEnumerable<(string Name, string Text)> ValuesOf(object owner, string path) =>
        owner.GetType().GetProperties(BindingFlags.Public | BindingFlags.Instance)
            .Where(property => property.CanRead && property.GetIndexParameters().Length == 0)
            .Select(property => ($"{path}.{property.Name}", PlainText.Line(TextOf(property, owner), 500)));

    private static string TextOf(PropertyInfo property, object owner)
    {
        try
        {
            object? value = property.GetValue(owner);

            // A query would run, and a sequence need not end.
            return value is IEnumerable items and not (string or IQueryable)
                ? $"[{string.Join(", ", items.Cast<object?>().Take(MostItems + 1).Select(ItemText))}]"
                : CSharpText.Literal(value);
        }
        catch (TargetInvocationException failure)
        {
            return $"throws {failure.InnerException?.GetType().Name}";
        }
    }

    private static string ItemText(object? item, int index) => index < MostItems ? CSharpText.Literal(item) : "…";
}
