namespace Behalf.Architecture.Tests;

/// <summary>The folders of each package, lowest first. A file may use its own folder and those listed before it.</summary>
/// <remarks>A subfolder is a layer of its own, and "." stands for the files beside the project file.</remarks>
internal static class Layers
{
    public static readonly Dictionary<string, string[]> ByPackage = new()
    {
        ["Behalf"] =
        [
            "Text",
            "Hosting",

            // Who acts.
            "Actors",
            "Diagnostics",
            "Resolving",
            "Messages",

            // What they may do.
            "Rules",
            "Conditions",
            "Policies",
            "Decisions",

            "Registration",
        ],
        ["Behalf.EntityFrameworkCore"] =
        [
            "Dialects",
            "Model",

            // Reading.
            "Tracking",
            "HiddenFields",
            "Queries",
            "Storage",
            "History",
            "History/Past",
            "History/Erasure",
            "Checks",

            // Writing.
            "Bulk",
            "Saving/Changes",
            "Saving/Inline",
            "Saving/Pinned",
            "Saving/Locked",
            "Saving",

            "Setup",
        ],
        ["Behalf.AspNetCore"] =
        [
            "Framework",
            "Refusals",

            // Who is asking.
            "Identity/Forgery",
            "Identity/Passes",
            "Identity/Profiles",
            "Identity/Impersonation",
            "Identity/Requests",
            "Identity/Connections",
            "Identity",

            // What they may reach.
            "Authorization/Rows",
            "Authorization/Plans",
            "Authorization/Grants",
            "Authorization/Endpoints",

            // What may leave.
            "Output/Fields",
            "Output/Json",
            "Output/Serializers",
            "Output/Views",

            // Conveniences, on which nothing above this line may depend.
            "Controllers/Titles",
            "Controllers/Hooks",
            "Controllers/Input",
            "Controllers/Resources",
            "Controllers/Responding",
            "Controllers/Preconditions",
            "Controllers/Declaring",

            "Setup",
        ],
        ["Behalf.AspNetCore.EntityFrameworkCore"] = ["Checks", "Columns", "Relations", "Lists", "Versions", "Resources"],
        ["Behalf.AspNetCore.Views"] = ["Fields", "Actions", "Forms", "Lists", "History", "Rendering"],
        ["Behalf.Hangfire"] = ["Recurring", "Jobs", "Setup"],
        ["Behalf.Hangfire.EntityFrameworkCore"] = ["Table", "Relaying", "Enqueuing", "Setup"],
        ["Behalf.Http"] = ["Tokens", "Sending", "Receiving"],
        ["Behalf.MassTransit"] = ["Sending", "Receiving", "Setup"],
        ["Behalf.Quartz"] = ["Scheduling", "Running", "Setup"],
        ["Behalf.Wolverine"] = ["Handling", "Sending", "Setup"],
        ["Behalf.Testing"] = ["Assertions", "Endpoints", "Policies"],
    };

    /// <summary>Internal types that stay in the namespace Behalf, because users have stored their names.</summary>
    public static readonly string[] StoredNames = ["Behalf.HistoryRecord", "Behalf.OutboxRecord"];
}
