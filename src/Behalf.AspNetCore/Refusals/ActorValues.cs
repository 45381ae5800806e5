using System.Collections;
using System.Reflection;
using Behalf.Text;

namespace Behalf.AspNetCore.Refusals;

/// <summary>The current actor's properties, written as a rule would compare them.</summary>
internal static class ActorValues
{
    private const int MostItems = 20;

    public static (string Name, string Text)[] OfCurrent() => Current.Capture().Actor is not { } actor
        ? []
        :
        [
            .. actor.GetType().GetProperties(BindingFlags.Public | BindingFlags.Instance)
                .Where(property => property.CanRead && property.GetIndexParameters().Length == 0)
                .Select(property => ($"me.{property.Name}", PlainText.Line(TextOf(property, actor), 500))),
        ];

    private static string TextOf(PropertyInfo property, IActor actor)
    {
        try
        {
            object? value = property.GetValue(actor);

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
