using Behalf.Policies;
using Behalf.Rules;
using Microsoft.EntityFrameworkCore.Metadata;

namespace Behalf.EntityFrameworkCore.Model;

/// <summary>How history treats a field, from the most open to the least.</summary>
internal enum Recording
{
    Shown,
    Masked,
    Omitted,
}

/// <summary>Which of a type's fields history records, and how.</summary>
internal sealed class HistoryPlan(TypeRules policy)
{
    /// <summary>What an actor needs on a row to see its history.</summary>
    public Access Needs { get; } =
        policy.Policies.SelectMany(declared => declared.HistoryNeeds).Aggregate(Access.Read, (all, more) => all | more);

    public Recording RecordingOf(string path)
    {
        if (policy.Policies.SelectMany(declared => declared.Unrecorded).Any(field => FieldPath.Overlap(field, path)))
        {
            return Recording.Omitted;
        }

        bool isMasked = policy.Policies
            .SelectMany(declared => declared.Masked)
            .Any(field => FieldPath.Overlap(field, path));
        return isMasked ? Recording.Masked : Recording.Shown;
    }

    public Recording RecordingOf(MappedPath column)
    {
        // A row version that the database keeps says only that something changed.
        bool isRowVersion = column.Member is IProperty { IsConcurrencyToken: true } property
            && property.ValueGenerated.HasFlag(ValueGenerated.OnUpdate);
        return isRowVersion ? Recording.Omitted : RecordingOf(column.Name);
    }
}
