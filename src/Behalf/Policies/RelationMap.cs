using System.Collections.Concurrent;
using System.Linq.Expressions;

namespace Behalf;

/// <summary>Knows which members lead to other rows. What memory holds of those may be partial, so it decides nothing.</summary>
internal sealed class RelationMap(bool expectsModel)
{
    private readonly ConcurrentDictionary<(Type Owner, string Name), bool> _relations = new();
    private int _version;

    public bool ExpectsModel { get; set; } = expectsModel;

    /// <summary>Rises with each model, so that checks compiled before it are compiled again.</summary>
    public int Version => Volatile.Read(ref _version);

    public void AddModel(IEnumerable<(Type Owner, string Name)> relations)
    {
        foreach ((Type, string) relation in relations)
        {
            _relations[relation] = true;
        }

        Interlocked.Increment(ref _version);
    }

    public bool IsRelation(MemberExpression member)
    {
        // Until the model is built, any object might be another row.
        return ExpectsModel && Version == 0
            ? !member.Type.IsValueType && member.Type != typeof(string)
            : _relations.Keys.Any(known => known.Name == member.Member.Name
                && (known.Owner.IsAssignableTo(member.Expression!.Type) || known.Owner.IsAssignableFrom(member.Expression.Type)));
    }
}
