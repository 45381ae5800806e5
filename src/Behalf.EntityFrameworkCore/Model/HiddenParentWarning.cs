using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.Extensions.Logging;

namespace Behalf.EntityFrameworkCore.Model;

/// <summary>
/// EF Core joins a required parent with INNER JOIN, which drops a readable row whose parent is hidden.
/// </summary>
internal static partial class HiddenParentWarning
{
    public static void Log(ModelRules rules, ILogger logger)
    {
        foreach (ProtectedType type in rules.Types)
        {
            IEnumerable<INavigation> required = type.Entity.GetDeclaredNavigations().Where(navigation =>
                navigation is { IsOnDependent: true, ForeignKey.IsRequired: true }
                && rules.Guards(navigation.TargetEntityType)
                && !type.Followed.Any(rule =>
                    rule.Governs(Access.Read) && rule.Parent?.ForeignKey == navigation.ForeignKey)
                && !new ParentVisibility(type, navigation.ForeignKey).IsSure(rules));
            foreach (INavigation parent in required)
            {
                Warn(logger, type.Entity.ClrType.Name, parent.Name);
            }
        }
    }

    [LoggerMessage(
        5,
        LogLevel.Warning,
        "A query that joins {Type}.{Parent} drops the rows whose parent is hidden. "
        + "If everyone who can read the parent may read these rows too, and nobody else, use Follow(…, Access.Read) "
        + "as their read rule. Otherwise make the relation optional, or keep its foreign key and drop the navigation.",
        EventName = "HiddenParent")]
    private static partial void Warn(ILogger logger, string type, string parent);
}
