using Behalf.Rules;
using Microsoft.EntityFrameworkCore.Metadata;

namespace Behalf.EntityFrameworkCore.Model;

/// <summary>Turns the names in older history entries into those that the types and fields have now.</summary>
internal sealed class FormerNames
{
    private readonly IReadOnlyDictionary<IEntityType, string> _roots;
    private readonly ILookup<string, ProtectedType> _hierarchies;
    private readonly Rename[] _renames;

    public FormerNames(IEnumerable<ProtectedType> types, IReadOnlyDictionary<IEntityType, string> roots)
    {
        _roots = roots;
        _hierarchies = types.Where(type => roots.ContainsKey(type.Entity.GetRootType()))
            .ToLookup(type => roots[type.Entity.GetRootType()]);
        _renames =
        [
            .. (from hierarchy in _hierarchies
                from type in hierarchy
                from policy in type.Policy.Policies
                from former in policy.FormerNames
                select new Rename(hierarchy.Key, policy.RowType, former.Field, former.Name)).Distinct(),
        ];
    }

    private IEnumerable<Rename> OfRoots => _renames.Where(rename =>
        rename.Field is null && _roots.Any(root => root.Value == rename.Root && root.Key.ClrType == rename.Declarer));

    private Dictionary<string, string> RootByFormerName =>
        field ??= OfRoots.ToDictionary(rename => rename.Former, rename => rename.Root);

    /// <summary>The present name of a hierarchy. One that the model does not know stays as it is.</summary>
    public string CurrentType(string stored) => RootByFormerName.GetValueOrDefault(stored, stored);

    /// <summary>Every name that a hierarchy's entries may have, the present one first.</summary>
    public string[] SpellingsOfType(string current) =>
        [current, .. RootByFormerName.Where(root => root.Value == current).Select(root => root.Key)];

    /// <summary>Whether exactly this type is, or was, called so.</summary>
    public bool IsNameOf(IEntityType entity, string stored) => HistoryNames.OfExactType(entity) == stored
        || _renames.Any(rename => rename.Field is null && rename.Declarer == entity.ClrType && rename.Former == stored);

    /// <summary>The present path of a field. A member may have been renamed, and then a field inside it.</summary>
    public string CurrentField(string type, string stored)
    {
        for (int step = 0; step < _renames.Length && !HasField(type, stored); step++)
        {
            Rename? closest = _renames
                .Where(rename => rename.Root == type && rename.Field is not null)
                .Where(rename => FieldPath.Contains(rename.Former, stored))
                .MaxBy(rename => rename.Former.Length);
            stored = closest is null ? stored : closest.Field + stored[closest.Former.Length..];
        }

        return stored;
    }

    /// <summary>The former path of each field of any type.</summary>
    public IEnumerable<string> OfAllFields() =>
        _renames.Where(rename => rename.Field is not null).Select(rename => rename.Former).Distinct();

    public IEnumerable<string> Problems() =>
        from rename in _renames
        let problem = ProblemOf(rename)
        where problem is not null
        select $"{rename.Subject} was formerly named {rename.Former}, but {problem}";

    private bool HasField(string type, string path) => _hierarchies[type].Any(below => below.HasField(path));

    private string? ProblemOf(Rename rename)
    {
        const string Remedy = "History could not tell the two apart, so change the old entries with SQL instead.";
        if (rename.Field is { } field)
        {
            if (!_hierarchies[rename.Root].Any(type => type.Saves(field)))
            {
                return "it is not mapped. Name the property that holds the value now.";
            }

            bool isClaimed = _renames.Any(other => other.Root == rename.Root && other.Former == rename.Former
                && other.Field is not null && other.Field != field);
            bool isInUse = HasField(rename.Root, rename.Former) || _hierarchies[rename.Root]
                .SelectMany(type =>
                    type.Columns.Select(column => column.Path).Concat(type.Embedded.Select(of => of.Path)))
                .Any(path =>
                    FieldPath.Contains(field, path) && HasField(rename.Root, rename.Former + path[field.Length..]));
            return isClaimed || isInUse ? $"so is or was another field. {Remedy}" : null;
        }

        if (!_hierarchies[rename.Root].Any(type => type.Entity.ClrType == rename.Declarer))
        {
            return "it is not an entity type. Declare the name in the policy of the class that was renamed.";
        }

        bool isTaken = _roots.Values.Contains(rename.Former)
            || _hierarchies[rename.Root].Any(type => HistoryNames.OfExactType(type.Entity) == rename.Former)
            || _renames.Any(other => other != rename && other.Field is null && other.Former == rename.Former);
        return isTaken ? $"so is or was another type. {Remedy}" : null;
    }

    /// <summary>A former name of the class that declares it or, where there is a field, of that field.</summary>
    private sealed record Rename(string Root, Type Declarer, string? Field, string Former)
    {
        public string Subject => Field is null ? Declarer.Name : $"{Declarer.Name}.{Field}";
    }
}
