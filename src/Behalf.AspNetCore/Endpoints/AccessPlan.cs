using System.Collections.Concurrent;
using System.Reflection;
using Microsoft.AspNetCore.Http;

namespace Behalf;

/// <summary>The levels and grants of one plan.</summary>
internal sealed class AccessPlan : ICheckedSection
{
    private readonly List<GrantBuilder> _begun = [];

    /// <summary>The levels that differ from the defaults. Null stands for a level that was removed.</summary>
    public Dictionary<string, Access?> Levels { get; } = [];

    public List<Grant> Grants { get; } = [];

    public ConcurrentDictionary<(string Action, MethodInfo? Method), ActionAccess> ByAction { get; } = new();

    public static Access? LevelOf(Plan plan, string action, MethodInfo? method) =>
        plan.Find<AccessPlan>() is { } access && access.Levels.TryGetValue(action, out Access? level) ? level : DefaultLevels.Of(plan.Controller, action, method);

    public GrantBuilder Begin(Plan plan, string subject, Func<string, Access?, bool> covers)
    {
        _begun.Add(new(plan, subject, covers));
        return _begun[^1];
    }

    public void Check(Plan plan)
    {
        foreach (GrantBuilder unfinished in _begun.Where(grant => !grant.HasGrantee))
        {
            plan.Report($"Grant({unfinished.Subject}) names nobody. End it with To, ToRole, ToAnyActor, ToAnyone, ByRecord or ByPolicy.");
        }

        foreach (Type record in Grants.Select(grant => grant.Record).OfType<Type>().Distinct().Where(type => plan.Find<RecordSources>()?.For(type) is null))
        {
            plan.Report($"a grant tests a {record.Name}, but nothing loads one. Declare plan.Load<{record.Name}, TKey>(...).");
        }
    }
}

/// <summary>One way into the actions that it covers.</summary>
/// <param name="Covers">Whether it applies to an action, given its name and level.</param>
/// <param name="Text">Whom it admits, for developers.</param>
internal sealed record Grant(Func<string, Access?, bool> Covers, string Text)
{
    /// <summary>The test, for a grant that needs no record.</summary>
    public Func<HttpContext, bool>? OnRequest { get; init; }

    public Type? Record { get; init; }

    /// <summary>The test, given the action's level and the record.</summary>
    public Func<ActionRun, Access?, object, ValueTask<bool>>? OnRecord { get; init; }

    public bool AdmitsAnyone { get; init; }

    public string? Source { get; init; }
}
