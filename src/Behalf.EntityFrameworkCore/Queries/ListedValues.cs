using System.Collections;
using Behalf.Conditions;

namespace Behalf.EntityFrameworkCore.Queries;

/// <summary>The parameters of one test that differ from one item of the actor's list to the next.</summary>
internal sealed class ListedValues(Condition.SomeListed list)
{
    private readonly Dictionary<string, Func<IActor?, object?, object?>> _readers = [];

    public bool Varies(ActorValue value) => value.Reads(list.Item);

    public void Add(string parameter, ActorValue value, Func<object?, object?> shape)
    {
        Func<IActor?, object?, object?> read = value.CompileFor(list.Item);
        _readers[parameter] = (actor, item) => shape(read(actor, item));
    }

    /// <summary>For the current actor, each parameter's value for each item.</summary>
    public ValuesByItem Compute()
    {
        IActor? actor = Current.Capture().Actor;
        object?[] items = [.. (list.List.Get(actor) as IEnumerable)?.Cast<object?>() ?? []];
        return new(
            items.Length,
            _readers.ToDictionary(
                reader => reader.Key, reader => Array.ConvertAll(items, item => reader.Value(actor, item))));
    }
}

/// <summary>How many items there are, and their values by the name of the parameter that stands in for them.</summary>
internal sealed record ValuesByItem(int Count, Dictionary<string, object?[]> Values);
