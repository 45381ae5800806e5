using System.Linq.Expressions;
using System.Text.Json;
using Behalf.Conditions;
using Behalf.Rules;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata;
using static System.Linq.Expressions.Expression;

namespace Behalf.EntityFrameworkCore.History;

/// <summary>Applies a filter: roughly in SQL, where a collation may ignore letter case, and then exactly.</summary>
internal sealed class EntrySearch(HistoryTable table, HistoryFilter filter)
{
    /// <summary>The hierarchies whose entries can match.</summary>
    public IEntityType[] Roots =>
        [.. table.Rules.HistoryNameOf.Where(root => Type is null || root.Value == Type).Select(root => root.Key)];

    /// <summary>Whether it has a text that no entry has, and that a database might refuse.</summary>
    public bool IsHopeless =>
        new[] { filter.RowType, filter.Field, filter.Actor?.User, filter.Actor?.Profile, filter.Actor?.Tenant }
            .Any(text => text?.Contains('\0', StringComparison.Ordinal) == true);

    private string? Type => filter.RowType is null ? null : table.Names.CurrentType(filter.RowType);

    /// <summary>At least the entries that meet the conditions, the one on the row aside.</summary>
    public IQueryable<HistoryRecord> Candidates()
    {
        IQueryable<HistoryRecord> records = Type is null ? table.All : table.OfType(table.All, Type);
        if (filter.Actor is var (user, profile, tenant))
        {
            records = records.Where(record => record.ActorUser == user);
            records = profile is null ? records : records.Where(record => record.ActorProfile == profile);
            records = tenant is null ? records : records.Where(record => record.ActorTenant == tenant);
        }

        if (filter.Access is { } access)
        {
            string[] names = Array.ConvertAll(access.Parts, part => part.Name);
            records = records.Where(record => EF.MultipleParameters(names).Contains(record.Access));
        }

        if (filter.From?.UtcDateTime is { } from)
        {
            records = records.Where(record => record.At >= from);
        }

        // A database may cut the bound to its own precision.
        if (filter.Until?.UtcDateTime is { } until)
        {
            records = records.Where(record => record.At <= until);
        }

        return filter.Field is null ? records : Mentioning(records, filter.Field);
    }

    public bool Matches(HistoryEntry entry) =>
        (Type is null || entry.RowType == Type)
        && (filter.Actor is null || IsBy(entry.Actor, filter.Actor))
        && !(entry.At < filter.From || entry.At >= filter.Until)
        && (filter.Field is null || entry.Changes.Any(change => FieldPath.Contains(filter.Field, change.Field)));

    private static bool IsBy(ActorKey? actor, ActorKey sought) =>
        actor?.User == sought.User
        && (sought.Profile is null || actor.Profile == sought.Profile)
        && (sought.Tenant is null || actor.Tenant == sought.Tenant)
        && (sought.Impersonator is null || actor.Impersonator == sought.Impersonator);

    private IQueryable<HistoryRecord> Mentioning(IQueryable<HistoryRecord> records, string field)
    {
        Expression<Func<HistoryRecord, bool>> Mentions(string path)
        {
            string start = $"\"{nameof(FieldChange.Field)}\":{JsonSerializer.Serialize(path)[..^1]}";
            return record => record.Changes.Contains(start);
        }

        ParameterExpression entry = Parameter(typeof(HistoryRecord), "entry");
        Expression any = table.Names.OfAllFields().Prepend(field).Select(Mentions)
            .Select(test => test.Body.Replace(test.Parameters[0], entry))
            .Aggregate(OrElse);
        return records.Where(Lambda<Func<HistoryRecord, bool>>(any, entry));
    }
}
