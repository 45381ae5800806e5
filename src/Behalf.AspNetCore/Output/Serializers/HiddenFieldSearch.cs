using System.Collections;
using System.Collections.Concurrent;
using Behalf.AspNetCore.Output.Fields;

namespace Behalf.AspNetCore.Output.Serializers;

/// <summary>Finds whether a serializer that knows nothing of field rules could reach a hidden field.</summary>
internal sealed class HiddenFieldSearch(FieldVisibility visibility)
{
    private const int MaxTypeDepth = 64;
    private const int MaxValueDepth = 4096;

    private readonly ConcurrentDictionary<Type, Reach> _reaches = new();

    public static InvalidOperationException Refusal(Type serializer, Type row) =>
        new($"{serializer.Name} would write {row.Name} without applying ReadableIf rules. "
            + "Use RespondWith or System.Text.Json, or return a type that has no field rules.");

    /// <summary>The first type with field rules that the value holds or may hold, or null.</summary>
    public Type? ForAnyReaderIn(object? value) => Search(
        value, each => ReachOf(each.GetType()).Fields.FirstOrDefault()?.RowType, item => ReachOf(item).HasObject);

    /// <summary>The first type of which the value holds, or may hold, a field that is hidden from the actor.</summary>
    public Type? ForActorIn(object? value)
    {
        HiddenField[] hiding = Array.FindAll(visibility.Fields, MayHide);
        Type? Hidden(object each) => Array.Find(hiding, field => field.Hides(each))?.RowType;
        return hiding.Length == 0 ? null : Search(value, Hidden, MayHoldHidden);
    }

    /// <summary>Throws if this serializer would write a field that is hidden from the actor.</summary>
    public void RefuseHiddenIn(object? value, Type serializer)
    {
        if (ForActorIn(value) is { } row)
        {
            throw Refusal(serializer, row);
        }
    }

    /// <summary>
    /// A field that may be hidden from the actor, and that passes a test with some object in the value.
    /// </summary>
    public HiddenField? FindIn(object? value, Func<HiddenField, object, bool> test)
    {
        HiddenField[] hiding = Array.FindAll(visibility.Fields, MayHide);
        HiddenField? found = null;
        if (hiding.Length > 0)
        {
            Search(value, each => (found = Array.Find(hiding, field => test(field, each)))?.RowType, _ => false);
        }

        return found;
    }

    /// <summary>Whether it takes a look at a value of this type to tell if something in it is hidden.</summary>
    public bool MayHoldHidden(Type type) =>
        Array.Exists(ReachOf(type) is { HasObject: false } reach ? reach.Fields : visibility.Fields, MayHide);

    private static bool MayHide(HiddenField field) => Current.State == ActorState.Nobody || field.OnEveryRow() != true;

    private static void Collect(Type type, HashSet<Type> reached, int depth)
    {
        if (TypeContents.IsPlain(type) || depth > MaxTypeDepth || !reached.Add(type))
        {
            return;
        }

        foreach (Type inner in TypeContents.ItemTypes(type).Concat(TypeContents.MemberTypes(type)))
        {
            Collect(inner, reached, depth + 1);
        }
    }

    /// <param name="root">What is to be written.</param>
    /// <param name="judge">The type to name for one object, or null to look on inside it.</param>
    /// <param name="isDoubtful">Whether items of a type count as found where they cannot be looked at.</param>
    private static Type? Search(object? root, Func<object, Type?> judge, Func<Type, bool> isDoubtful)
    {
        HashSet<object> seen = new(ReferenceEqualityComparer.Instance);
        Stack<(object? Value, int Depth)> waiting = new([(root, 0)]);
        while (waiting.TryPop(out (object? Value, int Depth) next))
        {
            if (next.Value is not { } value || TypeContents.IsPlain(value.GetType()) || !seen.Add(value))
            {
                continue;
            }

            if (judge(value) is { } found)
            {
                return found;
            }

            if (next.Depth > MaxValueDepth || ValuesIn(value, isDoubtful) is not { } values)
            {
                return value.GetType();
            }

            foreach (object? inner in values)
            {
                waiting.Push((inner, next.Depth + 1));
            }
        }

        return null;
    }

    /// <summary>Null for a lazy sequence that may yield what is sought, since looking at it would run it.</summary>
    private static IEnumerable<object?>? ValuesIn(object value, Func<Type, bool> isDoubtful)
    {
        Type type = value.GetType();
        if (value is IEnumerable items && TypeContents.IsCollection(type))
        {
            return items.Cast<object?>().Concat(TypeContents.MemberValues(value));
        }

        if (TypeContents.ItemTypes(type) is [_, ..] itemTypes)
        {
            return itemTypes.Any(isDoubtful) ? null : LazyRows.AreAllOf(value) ? [] : TypeContents.MemberValues(value);
        }

        return value is IEnumerable ? null : TypeContents.MemberValues(value);
    }

    private Reach ReachOf(Type type) => _reaches.GetOrAdd(type, root =>
    {
        HashSet<Type> reached = [];
        Collect(root, reached, 0);
        bool hasObject = reached.Remove(typeof(object));
        bool IsReached(HiddenField field) =>
            reached.Any(each => each.IsAssignableTo(field.RowType) || each.IsAssignableFrom(field.RowType));
        return new(Array.FindAll(visibility.Fields, IsReached), hasObject);
    });

    /// <summary>What is declared below a type: the fields with rules, and whether anything is an object.</summary>
    private readonly record struct Reach(HiddenField[] Fields, bool HasObject);
}
